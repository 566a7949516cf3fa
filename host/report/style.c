#include "host/report/style.h"

static const char STYLE[] =
    ":root{color-scheme:light dark;--paper:#fff;--ink:#1b1f24;--faint:#57606a;--rule:#d8dde2;--note:#fff7e0}"
    "body{font:16px/1.5 system-ui,-apple-system,'Segoe UI',Helvetica,Arial,sans-serif;color:var(--ink);"
    "background:var(--paper);max-width:1060px;margin:0 auto;padding:24px 16px;overflow-wrap:anywhere}"
    "h1{font-size:1.6em;line-height:1.25;margin:0 0 .4em}"
    "h2{font-size:1.2em;margin:1.9em 0 .6em;padding-bottom:.2em;border-bottom:1px solid var(--rule)}"
    "h3{font-size:1em;margin:1.4em 0 0}a{color:inherit}"
    "p,small{max-width:56em}small{display:block}small,figcaption,footer{color:var(--faint);font-size:.875em}"
    "aside{background:var(--note);border-left:4px solid #E69F00;padding:.5em .9em;margin:.5em 0}"
    /* The first gradient moves with the table, and covers the shadow once nothing is left to scroll to. */
    ".scroll{overflow-x:auto;margin:.8em 0;background:linear-gradient(270deg,var(--paper) 40%,#0000) 100% 0/48px 100% "
    "no-repeat local,linear-gradient(270deg,#8888,#0000) 100% 0/14px 100% no-repeat}"
    "table{border-spacing:0;font-variant-numeric:tabular-nums;font-size:.94em}"
    "th,td{padding:.3em .75em;text-align:right;white-space:nowrap;border-bottom:1px solid var(--rule)}"
    "thead th{border-color:var(--faint);white-space:normal;overflow-wrap:normal;vertical-align:bottom;min-width:2.7em}"
    "tbody th{font-weight:400}td>svg{display:block}"
    "tr>:first-child{text-align:left;position:sticky;left:0;background:var(--paper);padding-left:0;"
    "white-space:normal;overflow-wrap:normal;min-width:6em;max-width:min(40vw,28em);overflow:hidden;text-overflow:"
    "ellipsis}"
    "ul{list-style:none;padding:0}li{padding-left:1.2em;text-indent:-1.2em}"
    "i{display:inline-block;width:.75em;height:.75em;border-radius:50%;margin-right:.45em}"
    ".gallery{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,420px),1fr));gap:20px 32px}"
    "figure{margin:0;break-inside:avoid}figure>svg{width:100%;max-width:620px;height:auto}"
    "footer{margin-top:3em;padding-top:.6em;border-top:1px solid var(--rule)}code{white-space:pre-wrap}"
    "@media(max-width:600px){th,td{padding:.3em .45em}table{font-size:.875em}}";

/* A figure keeps its light colours as attributes, since it is also a file of its own. */
static const char *const IN_THE_DARK[][2] = {{"#fff", "#15181c"},    {"#1b1f24", "#e6e9ec"}, {"#454c54", "#bcc3ca"},
                                             {"#5b636c", "#8d959e"}, {"#e6e9ec", "#2c3138"}, {"#0072B2", "#3a8fe0"},
                                             {"#56B4E9", "#a5dcf7"}, {"#332288", "#9486ec"}, {"#882255", "#d1477f"},
                                             {"#117733", "#6cc24a"}};

void put_style(text_sink *html) {
    put_text(html, "<style>");
    put_text(html, STYLE);
    put_text(html, "@media screen and (prefers-color-scheme:dark){"
                   ":root{--paper:#15181c;--ink:#e6e9ec;--faint:#a3abb4;--rule:#343a42;--note:#332b16}");
    for (int i = 0; i < COUNT_OF(IN_THE_DARK); i++) {
        const char *light = IN_THE_DARK[i][0], *dark = IN_THE_DARK[i][1];
        put_format(html, "[fill='%s']{fill:%s}[stroke='%s']{stroke:%s}i[style$='%s']{background:%s!important}", light,
                   dark, light, dark, light, dark);
    }
    put_text(html, "}</style>");
}

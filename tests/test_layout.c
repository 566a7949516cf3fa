/* Headers, footers and separators: every line is a row or is counted, and a doubt names its option. */
#include "tests/reading.h"

SUITE(layout);

#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define READINGS "A,.4,.5,.6\nB,.3,.4,.5\nC,.5,.6,.7\nD,.4,.5,.8\n"
#define SITES "A,1.5,10\nB,2.5,20\nC,3.5,30\n"

Test(layout, numbers_as_names) {
    static const reading_case cases[] = {
        {"meter,1,2,3\n" READINGS, "3", "0.5|0.4|0.6|0.5", "--header no", "--header no"},
        {"sample,400,450,500\n" READINGS, "450", "0.5|0.4|0.6|0.5", "--header no", "--header no"},
        {"id,400.2,401.9,403.1\n" READINGS, "401.9", "0.5|0.4|0.6|0.5", "--header no", "--header no"},
        {"land,2018,2019,2020\nA,15,25,35\nB,17,21,31\nC,12,29,33\nD,11,25,39\n", "2019", "25|21|29|25", "--header no"},
        {"land,2020,2010\nAlba,15,25\nBrix,17,21\nCusa,12,29\n", "2010", "25|21|29", "--header no", "--header no"},
        {"land,2019\nAlba,1.5\nBrix,1.7\nCusa,1.2\n", "2019", "1.5|1.7|1.2", "--header no", "--header no"},
        {"meter,1,2,3,4,5,6\nA,3,0,4,1,9,2\nB,2,7,1,8,2,8\nC,1,4,1,4,2,1\n", "7", "2|8|1", "--header no"},
        {"400,450,500\n.4,.5,.3\n.3,.4,.5\n.5,.2,.7\n", "450", "0.5|0.4|0.2", "--header no", "--header no"},
        {"time,1001,1007,1003\n0,2.5,2.1,3\n1,2.4,2.2,3.5\n2,2.7,2.6,3.1\n", "1007", "2.1|2.2|2.6", "--header no",
         "--header no"},
        {"land,1/22/20,1/23/20\nA,1,2\nB,3,4\n", "1/23/20", "2|4"},
        {"name,5%,50%\nA,1,2\nB,3,4\n", "50%", "2|4"},
        {"Use by hour,,,\nmeter,1,2,3\n" READINGS, "2", "0.4|0.3|0.5|0.4", "1 above", "--header no"},
        {"site,load,,\n,2018,2019,2020\n" READINGS, "2019", "0.5|0.4|0.6|0.5", "lines 1 and 2", "--header 1"},
        {"# id,2019,2020\n1,.5,.25\n2,.75,.5\n3,.5,.125\n", "2020", "0.25|0.5|0.125", "header on line 1"},
        {"meter,1,2,3\n" READINGS, "2", "1|0.4|0.3|0.5|0.4", .format.header = "no"},
        {"meter,1,2,3\n" READINGS, "2", "0.4|0.3|0.5|0.4", .format.header = "yes"},
    };
    CHECK_READINGS(cases);
}

Test(layout, rows_that_resemble_a_header_stay) {
    static const reading_case cases[] = {
        {"1,2,3\n4,5,6\n7,8,9\n10,11,12\n", "1", "1|4|7|10"},
        {"0,1\n0.1,0.995\n0.2,0.98\n0.3,0.955\n", "2", "1|0.995|0.98|0.955", NULL, "--header yes"},
        {"0,0,0\n.1,.5,.2\n.3,.1,.7\n.2,.4,.9\n", "1", "0|0.1|0.3|0.2"},
        {"2001,2005,2009\n1999,2004,2007\n2003,2004,2012\n", "1", "2001|1999|2003"},
        {"900,4000\n1,2\n3,1\n2,5\n", "2", "4000|2|1|5", NULL, "--header yes"},
        {"a,b,c\n1,2,3\n10.5,20.5,3.5\n11.5,2.5,30.5\n12.5,21.5,31.5\n", "a", "1|10.5|11.5|12.5", NULL,
         "give --header 2"},
        {"0\n.1\n.7\n.2\n.9\n.4\n.8\n.3\n.6\n.5\n.15\n.75\n.25\n.95\n.45\n.85\n.35\n", "1",
         "0|0.1|0.7|0.2|0.9|0.4|0.8|0.3|0.6|0.5|0.15|0.75|0.25|0.95|0.45|0.85|0.35", NULL, "--header yes"},
        {"1.5,10,?\n2.5,20,1\n3.5,30,2\n", "2", "10|20|30"},
        {"1,10,?,1,1\n2,20,1,?,1\n3,30,?,?,?\n4,40,1,1,1\n5,50,1,2,1\n6,60,2,1,1\n", "2", "10|20|30|40|50|60"},
        {"A,?,?\n" SITES, "2", "line 1, column 2"},
        {"A,-,-\n" SITES, "2", "nan|1.5|2.5|3.5", .format.missing = "-"},
        {"1.5,10,oops\n2.5,20,1\n3.5,35,2\n", "2", "10|20|35", NULL, "--header yes"},
        {"1,10,gone\n2,20,1\n3,30,gone\n4,45,2\n", "2", "10|20|30|45"},
        {"1,10,5\n2,20,4\nno,such,row\n4,40,2\n5,50,1\n", "2", "line 3"},
        {"A,7,,,\nB,1,5,3,4\nC,5,6,7,9\n", "2", "7|1|5"},
        {"A,1\nB,2\nC,refused\nD,4\nE,5\n", "2", "line 3"},
        {"male,refused\nfemale,1\nmale,2\nfemale,4\n", "2", "line 1"},
        {"7,9\n7,9\n3,4\n", "1", "7|3", .format.header = "yes"},
    };
    CHECK_READINGS(cases);
}

Test(layout, a_bad_first_row_is_not_taken_for_units) {
    static const char *const rows[] = {"E,<LOD,<LOD", "E,?,?",      "E,-,-",      "E,n.d.,n.d.",     "E,<0.5,>99",
                                       "E,pending,",  "E,bad,bad",  "E,low,high", "E,n/m,n/m",       "E,[w],[u]",
                                       "E,F,F",       "E,(12),(3)", "E,120/80,",  "E,#DIV/0!,#REF!", ",--,--"};
    for (int i = 0; i < COUNT_OF(rows); i++) {
        MENTIONS(read_text(TEXT("site,x,y\n%s\n" SITES, rows[i]), "x", GUESS), "line 2, column 2 (x)");
        MENTIONS(test_error.message, "--header 2");
    }
}

Test(layout, headers_of_several_lines) {
    static const reading_case cases[] = {
        {"site,x,y\n,mm,kg\n" SITES, "y", "10|20|30", "lines 1 and 2"},
        {"site,x,y\n-,[m/s],-\n" SITES, "y", "10|20|30", "lines 1 and 2"},
        {"site,x,y\nplace,low,high\n" SITES, "y", "10|20|30", "lines 1 and 2", "If line 2 is a row, give --header 1"},
        {"site,x,y\nplace,low,high\n" SITES, "y", "line 2", .format.header = "1"},
        {"site,x,y\n-,1,1\n" SITES, "y", "10|20|30", "lines 1 and 2", .format.header = "2"},
        {"x,y\nAge?,Income?\n\"{\"\"id\"\":1}\",\"{\"\"id\"\":2}\"\n1,10\n2,20\n", "y", "10|20", "lines 1 to 3",
         "--header 3"},
        {"Start,Done,Q1\nStart Date,Done,\"How old\nare you?\"\n{a},{b},{c}\n2024-01-02 10:00,1,30\n2024-01-03 "
         "11:00,1,41\n",
         "Q1", "30|41", "lines 1 to 4", "--header 3"},
        {"Details,Values,\nsite,x,y\n" SITES, "x", "1.5|2.5|3.5", "lines 1 and 2"},
        {"TOA5,Station,CR1000,1234,Std.32\nTIME,RECORD,T\nTS,RN,degC\n,,Avg\n2024-01-01 00:00,0,1.5\n2024-01-01 "
         "00:10,1,2.5\n",
         "T", "1.5|2.5", "lines 2 to 4; 1 line left out", "--header"},
        {"#YY x y\n#yr m/s degC\n2021 1.5 10.5\n2021 2.5 11.5\n", "y,m/s", "10.5 1.5|11.5 2.5", "lines 1 and 2"},
        {"x,y\n#m,s\n1,2\n3,4\n", "x", "1|3", "1 of comments"},
        {"x,y\r\r\nmm,kg\r\r\n1,2\r\r\n3,4\r\r\n5,6\r\r\n", "y", "2|4|6", "5 lines left out"},
        {" x | y\n---+---\n 1 | 2\n 3 | 4\n(2 rows)\n", "y", "2|4", "2 lines left out"},
        {"| x | y |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n", "y", "2|4", "1 line left out"},
    };
    CHECK_READINGS(cases);
    read_text(cases[7].text, "2:3", GUESS);
    cr_assert_str_eq(read_names, "x,y");
    read_text(cases[9].text, "2:3", GUESS);
    cr_assert_str_eq(read_names, "x,y");
}

Test(layout, headers_that_resemble_rows) {
    static const reading_case cases[] = {
        {"sample,Na\nA,1\nB,2\n", "Na", "1|2"},
        {"region,<18,18-65,>65\nA,1,2,3\nB,4,5,7\n", ">65", "3|7", NULL, "--header no"},
        {"\"\",y,ap,week\n1,y,p,0\n2,y,p,2\n3,y,p,4\n4,y,p,0\n", "week", "0|2|4|0"},
        {",kind,size\n0,oak,big\n1,oak,big\n2,oak,big\n3,oak,big\n", "1", "0|1|2|3"},
        {"#,name,x\n1,a,5\n2,b,7\n", "x", "5|7"},
    };
    CHECK_READINGS(cases);
}

Test(layout, lines_above_the_table) {
    static const reading_case cases[] = {
        {"A survey\nof sites\n\n# exported\nsite,x,y\n" SITES, "y", "10|20|30", "4 lines left out: 4 above"},
        {"sep=,\nsite,x,y\n" SITES, "y", "10|20|30", "1 line left out"},
        {"Survey, second wave\nland,y\nAlba,1\nBrix,2\n", "y", "1|2", "header on line 2; 1 line left out"},
        {"\"A title\nof two lines\"\nsite,x,y\n" SITES, "y", "10|20|30", "2 lines left out"},
        {"Station,12\nYear,2020\nsite,y\nA,1\nB,2\nC,3\n", "y", "1|2|3", "2 lines left out", "--skip"},
        {"lat,lon,height\n52.5,13.4,38\n\nt,x,y\n1,2,3\n4,5,6\n7,8,8\n9,9,9\n", "y", "3|6|8|9", "3 lines left out",
         "--skip"},
        {"Station,12,\nYear,2020,\n,,\n" SITES, "3", "10|20|30", "3 lines left out", "--skip"},
        {"Title\nwave two\nsome more words here\nx y\n1 2\n3 4\n", "y", "2|4", "header on line 4; 3 lines"},
        {"x,y\n1,2\n3,4\n5,6\n7,8\n\nu,v\n1,2\n3,4\n5,6\n7,8\n9,9\n", "2", "line 7"},
        {"a,b\n1,2\na,b\n3,4\n", "b", "2|4", "1 repeating the header"},
        {"a,b\n1,2\n\n,\n  \n3,4\n\n", "b", "2|4", "4 lines left out: 4 empty"},
        {"x\ny\nz\na,b\n1,2\n", "b", "2", "3 lines left out", .format.skip = "3"},
    };
    CHECK_READINGS(cases);
}

Test(layout, lines_that_start_with_a_hash) {
    static const reading_case cases[] = {
        {"colour,y\n#ff0000,1\n#00ff00,2\n", "y", "1|2"},
        {"#a,1\n#b,2\n#c,4\n", "2", "1|2|4"},
        {"#a,1\nb,2\nc,4\n", "2", "1|2|4", NULL, "--comments yes"},
        {"x,y\n1,2\n#3,4\n5,6\n", "y", "2|4|6", NULL, "--comments yes"},
        {"x,y\n1,2\n#3,4\n5,6\n", "y", "2|6", "1 of comments", .format.comments = "yes"},
        {"x,y\na,2\n# 3,4\nb,6\n", "y", "2|4|6", .format.comments = "no"},
        {"#Version 2.1\n#Rate 50\n1 2\n3 4\n", "2", "2|4", "2 lines left out"},
        {"x,y\n#DIV/0!,2\n5,6\n", "y", "2|6"},
    };
    CHECK_READINGS(cases);
}

Test(layout, totals_and_means) {
    static const reading_case cases[] = {
        {"site,x,y\n" SITES "Total,7.5,60\n", "y", "10|20|30", "1 of totals or means (--footer"},
        {"site,x,y\n" SITES "\nSum:,7.5,60\nMean,2.5,20\nSD,1,10\nMax,3.5,30\n", "y", "10|20|30",
         "5 lines left out: 4 of totals"},
        {"site,x,y\n" SITES "Average,2.5,20\n\nSource: ours\n", "y", "10|20|30", "3 lines left out: 1 of totals"},
        {"site;x;y\nA;1,5;10\nB;2,5;20\nC;3,5;30\nGesamt;7,5;60\n", "x", "1.5|2.5|3.5", "1 of totals"},
        {"site,x,y\n" SITES "All sites,7.5,60\n", "y", "10|20|30", "1 of totals"},
        {"id,y\n1,10\n2,20\n3,30\nTOTAL,60\n", "y", "10|20|30", "1 of totals"},
        {"site,x,y\n" SITES "Total,9,75\n", "y", "10|20|30", "1 of totals", "give --footer 0"},
        {"site,x,y\n" SITES ",7.5,60\n", "y", "10|20|30", "1 of totals", "give --footer 0"},
        {"site,x,y\n" SITES "World,7.5,60\n", "y", "10|20|30", "1 of totals", "give --footer 0"},
        {"x,y\n1.5,10\n2.5,20\n3.5,30\n7.5,60\n", "y", "10|20|30|60", NULL, "give --footer 1"},
        {"site,x,y\n" SITES "Total,7.5,60\n", "y", "10|20|30|60", .format.footer = "0"},
        {"name,y\nAda,10\nBob,20\nEve,30\nMax,17\n", "y", "10|20|30|17", NULL, "give --footer 1"},
        {"film,y\nUp,10\nHer,20\nJaws,30\nTotal Recall,17\n", "y", "10|20|30|17", NULL, "give --footer 1"},
        {"stat,y\nmean,10\nsd,2\nmean,12\nsd,3\nmean,11\n", "y", "10|2|12|3|11"},
        {"sex,y\nF,1\nM,2\nTotal,3\nF,4\nM,5\nTotal,9\n", "y", "1|2|3|4|5|9", NULL, "line 4 is labelled 'Total'"},
        {"site,x,y\n" SITES "Mean,2.5,20\nSpread,0.1,0.1\n", "y", "10|20|30", "2 of totals", "line 5 to line 6"},
        {"site,x,y\n" SITES "count,3,3\nmean,2.5,20\nstd,1,10\nmin,1.5,10\n25%,2,15\nmax,3.5,30\n", "y", "10|20|30",
         "6 of totals", "--footer 0"},
        {"site,x,y\n" SITES "N,3,3\nMin,1.5,10\nMax,3.5,30\nMean,2.5,20\n", "y", "10|20|30", "4 of totals"},
        {"site,x,y\n" SITES ",2.5,20\n,1,10\n", "y", "10|20|30", "2 of totals", "--footer 0"},
        {"site,x,y\n" SITES "Total Male,4,30\nTotal Female,3.5,30\n", "y", "10|20|30|30|30", NULL, "give --footer 2"},
        {"site,x,y\n" SITES ",4,5\nTotal,11.5,65\n", "y", "10|20|30|5", "1 of totals"},
        {"site,x,y\n" SITES "Max,2,5\nTotal,9.5,65\n", "y", "10|20|30|5", "1 of totals"},
        {"site,x,y\n" SITES "Max,2.5,20\n", "y", "10|20|30|20", NULL, "give --footer 1"},
        {"year,site,y\n2020,A,10\n2020,B,20\n2020,C,35\n2020,Total,65\n", "y", "10|20|35", "1 of totals"},
        {"site,x,y\n" SITES "Average,2.5,20\nAverage,3,21\n", "y", "10|20|30|20|21"},
        {"site,x,y\n" SITES ",2.75,11\n", "y", "10|20|30|11"},
    };
    CHECK_READINGS(cases);
}

Test(layout, notes_below_the_table) {
    static const reading_case cases[] = {
        {"x,y\n1,10\n2,20\n\n\"Source: census\"\n\n\"INFO\",\"Cells were adjusted\"\n", "y", "10|20", "4 below"},
        {"site,x,y\n" SITES "Source: census, 2020\n1. Provisional, see p. 3, table 2\n", "y", "10|20|30", "2 below"},
        {"site,x,y\n" SITES ",,\nFigures are rounded to tens,,\n\"a note\nof two lines\",,\n", "y", "10|20|30",
         "4 below"},
        {"x,y\n1,10\n2,20\nNotes:\na\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\n", "y", "10|20", "13 below"},
        {"x y z\n1 2 3\n4 5 6\n\nData from 2020\n", "z", "3|6", "2 below", "give --footer 0"},
        {"```csv\nx,y\n1,10\n2,20\n```\n", "y", "10|20", "2 lines left out"},
        {"y\n1\n2\nSource: ours\n", "y", "1|2", "1 below"},
        {"site,x,y\n" SITES "Gent", "y", "10|20|30", "1 below", "give --footer 0"},
        {"site,x,y\n" SITES "\nD,pending,pending\n", "y", "10|20|30", "2 below", "give --footer 0"},
        {"site,x,y\n" SITES "D,pending,pending\n", "y", "line 5, column 3"},
        {"site,x,y\n" SITES "New York,,\n", "y", "10|20|30|nan"},
        {"site,x,y\n" SITES "\nD,NA,NA\n", "y", "10|20|30|nan", "1 empty", "give --footer 1"},
        {"site,x,y\n" SITES "D,4.5\n", "y", "line 5: 2 fields"},
        {"site,x,y\n" SITES "\nNew York City,1.5,2.5,checked\nOslo,1,3,checked\n", "y", "line 6: 4 fields"},
        {"site,x,y\n" SITES "Second batch of samples\nt1,9.5\nt2,8\n", "y", "line 5: 1 field"},
        {"id,x,note\ns1,1,a\ns2,2,b\n\ns3,,lost on the way\n", "x", "1|2|nan", "1 empty", "--footer 1"},
        {"site,x,y\n" SITES "Source: ours\nD,4.5,40\n", "y", "line 5: 1 field"},
        {"site,x,y\n" SITES "D,4.5\n7\n\n", "y", "10|20|30", "3 below", .format.footer = "2"},
        {"site,x,y\n" SITES "Source: ours\n", "y", "line 5", .format.footer = "0"},
    };
    CHECK_READINGS(cases);
}

Test(layout, separators) {
    static const reading_case cases[] = {
        {"x,note\n1,\"one\n\"\"two\"\"\nthree\"\n5,6\n", "x", "1|5"},
        {"x,y\n1,\"2\t3\n4\t5\"\n6,\"7\"\n", "x", "1|6"},
        {"tags\ty\n1,2,0\t0.5\n1,2,1\t1.5\n1,2,2\t2.5\n1,2,3\t3.5\n1,2,4\t4.5\n1,2,5\t5.5\n1,2,6\t6.5\n1,2,7\t7.5\n"
         "1,2,8\t8.5\n1,2,9\t9.5\n",
         "y", "0.5|1.5|2.5|3.5|4.5|5.5|6.5|7.5|8.5|9.5", "tab-separated"},
        {"1,2,0,7\t0.5\n1,2,1,8\t1.5\n", "2", "0.5|1.5", "tab-separated", "--separator comma"},
        {"x,\ty\n1,\t2\n3,\t4\n", "x", "1|3", "comma-separated"},
        {"id,tags\n1,a;b\n2,c;d\n", "id", "1|2", "comma-separated"},
        {"x\ty\tz\n1\t\t2\t3\n4\t5\t6\n7\t8\t\t\t9\n", "y,z", "2 3|5 6|8 9", "runs of tabs"},
        {"name\t\tx\ty\nNew York\t1\t\t2\nOslo\t\t3\t4\n", "x,y", "1 2|3 4", "runs of tabs"},
        {"1\t2\t3\n4\t\t5\t6\n7\t8\t9\n", "2", "2|5|8", "runs of tabs"},
        {"x\ty\tz\n1\t\t3\n4\t5\t\n\t8\t9\n", "x:z", "1 nan 3|4 5 nan|nan 8 9", "tab-separated"},
        {"1\t\t3\n4\t5\t\n\t8\t9\n", "1:3", "1 nan 3|4 5 nan|nan 8 9", "tab-separated"},
        {"x\t\ty\n1\t\t2\n3\t\t4\n", "y", "2|4"},
        {"x\ty\n5\t\t2\n", "y", "fields", .format.separator = "tab"},
        {"1,5\n2,25\n3,75\n", "1", "1|2|3", NULL, "--separator semicolon"},
        {"1,5\n2,25\n3,75\n", "1", "1.5|2.25|3.75", .format.separator = "semicolon"},
    };
    CHECK_READINGS(cases);
}

Test(layout, signs_far_down_a_long_table) {
    mixkde_table *table = NULL;
    SHELL(0, "{ printf 'x\\ty\\n'; yes $'1\\t2' | head -n 999; printf '3\\t\\t4\\n'; } >tabs; "
             "{ echo site,x,y; seq 5000 | sed 's/.*/s&,&,2/'; echo World,12502500,10000; } >sums");
    OK(mixkde_table_open("tabs", NULL, NULL, &table, &test_error));
    MENTIONS(mixkde_table_detected(table), "1000 rows, 2 columns; UTF-8, separated by runs of tabs");
    mixkde_table_free(table);
    SHELL(0, "{ echo load,y; for load in Minimum Normal Maximum; do seq 150 | sed s/^/$load,/; done; } >sorted");
    OK(mixkde_table_open("sorted", NULL, NULL, &table, &test_error));
    cr_assert_eq(mixkde_table_rows(table), 450);
    mixkde_table_free(table);
    OK(mixkde_table_open("sums", NULL, NULL, &table, &test_error));
    cr_assert_eq(mixkde_table_rows(table), 5000);
    mixkde_table_free(table);
}

Test(layout, doubts_reach_the_user) {
    write_text("in", "site,x,y\n" SITES "Total,9,75\n");
    SHELL(0, "mixkde fit in --y y --groups 1 --out r 2>&1 >/dev/null | head -n 2");
    MENTIONS(read_file("stdout"),
             "Read in: 3 rows, 3 columns; UTF-8, comma-separated, header on line 1; 1 line left out");
    MENTIONS(read_file("stdout"), "\nwarning: What is on line 5 was left out");
    MENTIONS(read_file("r/summary.json"), "\"warnings\": [\"What is on line 5");
    MENTIONS(read_file("r/report.html"), "<aside>What is on line 5");
    SHELL(0, "mixkde distances in --x x --out d.npy");
    MENTIONS(read_file("stderr"), "warning: What is on line 5");
    SHELL(2, "mixkde cluster in --x x --groups 4");
    MENTIONS(read_file("stderr"), "warning: What is on line 5");
}

Test(layout, repeated_column_options_add_up) {
    write_text("in", "a,\"b,c\",d,e\n1,2,3,-9\n4,5,?,7\n8,9,1,2\n");
    SHELL(0, "mixkde fit in --x b,c --x a --x 1:2 --y d --y e --missing ? --missing -9 --groups 1 --out r");
    MENTIONS(read_file("r/summary.json"), "\"x\": [\"b,c\", \"a\"]");
    MENTIONS(read_file("stderr"), "d is missing in 1 of 3");
    MENTIONS(read_file("stderr"), "left out of its densities. Likewise for e.");
    LACKS(read_file("stderr"), "more than once");
    SHELL(0, "mixkde experiment --scenario rings --n 50 --n 60 --method single --reps 1 --out e");
    MENTIONS(read_file("stderr"), "--n was given more than once");
}

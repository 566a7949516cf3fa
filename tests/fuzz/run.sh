#!/usr/bin/env bash
# Fuzzes the text, .npy, workbook, column-list and model parsers under ASan and UBSan, side by side, from a fixed seed.
# Usage: tests/fuzz/run.sh [libFuzzer options], such as -max_total_time=600. The default is a short run.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
work=${MIXKDE_FUZZ_DIR:-$root/build-fuzz}
[ $# -gt 0 ] || set -- -runs=30000
mkdir -p "$work"/corpus/{table,npy,workbook,columns,model}
cd "$work"

sanitize=(-g -O1 -fopenmp -Werror=implicit -Wno-pass-failed "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)
flags=("${sanitize[@]}" -I"$root" -I"$root/include" -D_GNU_SOURCE -DMIXKDE_VERSION='"fuzz"')
rm -f ./*.o
# shellcheck disable=SC2016
# The harness stands in for machine.c.
printf '%s\n' "$root"/kernels/{.,reference}/*.c "$root"/tests/fuzz/harness.c \
    "$root"/host/{base,devices,density,geometry,geometry/*,model,inference,io,io/text,io/formats,io/output,cluster,cluster/*}/*.c \
    "$root"/host/api/{call,options,table}.c | grep -v /machine.c |
    xargs -d '\n' -P "$(nproc)" -I{} bash -c '"$@" -c "$0" -o "${0//\//_}.o"' {} clang "${flags[@]}" # names repeat
clang++ "${flags[@]}" -std=c++17 -c "$root"/host/base/decimal.cpp
# No target fits a model, so the algebra only has to link.
algebra=(clang++ -std=c++17 -I"$root" -I"$root/include" -isystem /usr/include/eigen3 -c)
"${algebra[@]}" "$root"/host/base/{algebra,cholesky}.cpp "$root"/host/cluster/spectral/eigen.cpp
"${algebra[@]}" -Dcholesky_factor=cholesky_factor_wide "$root"/host/base/cholesky.cpp -o cholesky_wide.o
clang -O1 -shared -fPIC -I"$root" "$root"/host/io/modules/archive.c -larchive -o libmixkde-archive.so
clang -O1 -shared -fPIC -I"$root" "$root"/host/io/modules/xml.c -lexpat -o libmixkde-xml.so

head -n 12 "$root/tests/data/penguins.csv" >corpus/table/plain
tr ',.' ';,' <corpus/table/plain | gzip >corpus/table/packed
tr ',' '\t' <corpus/table/plain | iconv -t UTF-16 >corpus/table/wide
printf 'sep=;\r\nTitle\r\n\r\n# note\r\n"a";b\r\n"1.234,5";"x\ny"\r\n1,5D+03;#N/A\r\nSource\r\n' >corpus/table/sheet
printf '"a" "b"\n"1" 1.5 "x \\" y"\n"2" 2 z\n' >corpus/table/spaces
# shellcheck disable=SC2016
printf 'Site,12\n\nid,2019,2020\n,kg,%%\nA,?,5%%\nB,$4.50,7%%\n#c,1,2%%\nC,TRUE,0\nTotal,9,14%%\n\nNotes: x\n' >corpus/table/report
printf '#a b\n#m s\n1\t\t2.050\n980\t2024-01-02\n' >corpus/table/tabs
{ seq -s, 150; seq -s, 2 151; } >corpus/table/long-lines
printf '%s\0' '<w><row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><is><t>b</t></is></c></row><row><c s="1"><f/><v>
45000.5</v></c><c s="2"><v>0.07</v></c><c t="b"><v>1</v></c></row><row><c><v>2</v></c><c s="2"><v>3</v></c></row></w>' \
    '<sst><si><r><t>a</t></r><rPh><t>x</t></rPh></si></sst>' '<s><numFmts><numFmt numFmtId="164" formatCode="[h]:mm\ d"/>
</numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="9"/></cellXfs></s>' \
    '<w><workbookPr date1904="1"/><sheet name="A" r:id="1" state=""/></w>' '<r><l Id="1" Type="/worksheet" Target="s.xml"/>
<l Type="/sharedStrings" Target="/xl/t.xml"/><l Type="/styles" Target="f.xml"/></r>' >corpus/workbook/small
for type in '<f8' '>i2' '<f2' '|u1'; do
    printf "\1\0\100\0%-63s\n%048d" "{'descr': '$type', 'fortran_order': False, 'shape': (2, 3), }" 0 >"corpus/npy/${type:1}"
done
printf 'a,B:3,"c,d",10:00:11:00\na\nb\nb\nc,d\n10:00\n11:00' >corpus/columns/names
printf '1:3, 7' >corpus/columns/positions
cp "$root"/tests/data/models-1/*.model corpus/model

jobs=()
for target in table npy workbook columns model; do
    clang "${flags[@]}" -c "$root/tests/fuzz/$target.c" -o "$target.target"
    clang++ "${sanitize[@]}" ./*.o "$target.target" -lz -larchive -o "fuzz-$target"
    "./fuzz-$target" -seed=1 -max_len=2048 -timeout=20 -artifact_prefix="$target-" "$@" "corpus/$target" \
        >"$target.log" 2>&1 &
    jobs+=("$!:$target")
done
status=0
for job in "${jobs[@]}"; do
    if wait "${job%:*}"; then
        echo "${job#*:}: $(tail -n 1 "${job#*:}.log")"
    else
        tail -n 40 "${job#*:}.log"
        status=1
    fi
done
exit $status

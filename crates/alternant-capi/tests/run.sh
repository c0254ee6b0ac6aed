#!/usr/bin/env bash
# Installs the C library in a scratch prefix and runs the C programs. Needs libfec-dev, pkg-config,
# and the command built beside the library.
set -euo pipefail
cd "$(dirname "$0")"
prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT
# A flag is not taken for the prefix.
[ "$(../install.sh --help)" = "usage: ../install.sh [PREFIX]" ]
[ "$(../install.sh --prefix="$prefix" 2>/dev/null || echo $?)" = 2 ]
[ "$(../install.sh --prefix "$prefix" 2>/dev/null || echo $?)" = 2 ]
../install.sh "$prefix"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
read -ra flags <<<"$(pkg-config --cflags --libs alternant)"

cc -Wall -Werror ../examples/planet.c "${flags[@]}" -o "$prefix/planet"
[ "$("$prefix/planet")" = "planet, after 2 corrections" ]
# Each `c` block of the docs is a program that exits with 0.
awk -v folder="$prefix" '/^```/ { file = $0 == "```c" ? folder "/docs" ++count ".c" : ""; next } file { print > file }' \
  ../../../README.md ../../../docs/*.md
for example in "$prefix"/docs*.c; do
  cc -Wall -Werror "$example" "${flags[@]}" -o "$prefix/example"
  "$prefix/example" >/dev/null
done
cc -Wall -Werror interface.c -I"$prefix/include" "$prefix/lib/libalternant.a" -lpthread -ldl -lm -o "$prefix/interface"
"$prefix/interface"
cc -Wall -Werror soft.c "${flags[@]}" -o "$prefix/soft"
"$prefix/soft"

readelf -d "$prefix/planet" | grep -F '[libalternant.so.0]' >/dev/null
built=${ALTERNANT_BUILT:-${CARGO_TARGET_DIR:-../../../target}/release}
LD_LIBRARY_PATH=$built "$prefix/planet" >/dev/null

read -ra karn_flags <<<"$(pkg-config --cflags --libs alternant-karn)"
cc -Wall -Werror karn.c "${karn_flags[@]}" -o "$prefix/karn"
"$prefix/karn"
cc -Wall -Werror own_tables.c "$prefix/lib/libalternant.a" -lpthread -ldl -lm -o "$prefix/own_tables"
"$prefix/own_tables"
cc -Wall -Werror handles.c "${flags[@]}" -o "$prefix/handles"
"$prefix/handles"
cc -Wall -Werror process.c "${flags[@]}" -lpthread -o "$prefix/process"
cc -Wall -Werror stack.c "${flags[@]}" -lpthread -o "$prefix/stack"
# Each backend has frames of its own on the stack.
for backend in portable avx2 avx2-gfni avx512 neon; do
  if ALTERNANT_BACKEND=$backend "$built/alternant" info dvb >/dev/null 2>&1; then
    ALTERNANT_BACKEND=$backend "$prefix/process"
    ALTERNANT_BACKEND=$backend "$prefix/stack"
  fi
done

cc -Wall -Werror -c same_as_libfec.c -o "$prefix/same.o"
cc "$prefix/same.o" -lfec -lm -o "$prefix/theirs"
cc "$prefix/same.o" "${flags[@]}" -o "$prefix/ours"
"$prefix/theirs" >"$prefix/expected"
"$prefix/ours" | cmp - "$prefix/expected"

cc -Wall -Werror -c viterbi.c -o "$prefix/viterbi.o"
cc "$prefix/viterbi.o" -lfec -lm -lpthread -o "$prefix/theirs"
cc "$prefix/viterbi.o" "${flags[@]}" -lpthread -o "$prefix/ours"
"$prefix/theirs" >"$prefix/expected"
"$prefix/ours" | cmp - "$prefix/expected"
# In noise, at each level of symbols, we have at most a tenth more bit errors.
for level in 8 32 96; do
  errors=$("$prefix/theirs" $level)
  [ "$errors" -gt 1000 ]
  [ "$("$prefix/ours" $level)" -le $((errors * 11 / 10)) ]
done

cc -Wall -Werror ../examples/receive.c "${flags[@]}" -o "$prefix/receive"
frame=$(echo 706c616e6574 | "$built/alternant" transmit ax100-golay 2>/dev/null | "$prefix/receive" ax100-golay)
[ "$frame" = "706c616e6574 at 64, 0 corrected" ]
cc -Wall -Werror receiver.c "${flags[@]}" -lpthread -o "$prefix/receiver"
printf '%0200x\n' {0..19} |
  "$built/alternant" transmit ccsds-tm:size=100,convolutional=ccsds --soft f32 --ebn0 2.2 2>/dev/null | "$prefix/receiver"

# shellcheck shell=bash
# Reads the list of a sweep, as editors and spreadsheets save it. It needs no editing.

# list_encoding FILE
# A list starts with a byte-order mark or with an ASCII character, whose zero bytes tell.
list_encoding() {
    case $(od -An -tx1 -N4 -- "$1" | tr -d ' \n') in
    fffe0000 | ??000000) echo UTF-32LE ;;
    0000*) echo UTF-32BE ;;
    fffe* | ??00*) echo UTF-16LE ;;
    feff* | 00*) echo UTF-16BE ;;
    esac
}

# list_lines FILE
# Prints a line a run, with plain spaces and quotes, and without comments.
list_lines() (
    export LC_ALL=C
    local encoding
    local invisible=$'\xEF\xBB\xBF|\xE2\x80[\x8B\x8E\x8F]|\xE2\x81\xA0|\x1A'
    local space=$'\xC2\xA0|\xE2\x80[\x80-\x8A\xAF]|\xE3\x80\x80'
    local single=$'\xE2\x80[\x98-\x9A]' double=$'\xE2\x80[\x9C-\x9E]'
    local quoted="'[^']*'|\"[^\"]*\""
    encoding=$(list_encoding "$1")
    if [ -n "$encoding" ]; then iconv -f "$encoding" -t UTF-8 <"$1"; else cat <"$1"; fi |
        tr '\r' '\n' |
        sed -E -e "s/$invisible//g; s/$space/ /g; s/$single/'/g; s/$double/\"/g" \
            -e "/^[[:space:]]*(#|\$)/d" \
            -e "s/^(([^'\"#]|[^'\"[:space:]]#|$quoted)*)[[:space:]]#.*/\\1/"
)

# list_settings LINE
# Prints an option a line. xargs knows quotes, and unlike the shell expands nothing.
list_settings() {
    LC_ALL=C xargs printf -- '--set=%s\n' <<<"$1"
}

# Compiles dots.h, roms.txt and substitutes.txt into the tables of charmap.c. Look-alikes and chains
# of fallbacks are followed here, so that showing a character takes one look-up. Runs after
# source.awk. Characters are code points throughout, and 0 is "none", as a character and as a code.

BEGIN {
    SPACE = 32
    MEANING = split("style accent shape meaning", loss_names)
    loss_names[0] = "none"
    for (i = 1; i < MEANING; i++)
        loss_of["[" loss_names[i] "]"] = i
    loss_of["[same]"] = loss_of["[alike]"] = 0
}

FILENAME ~ /dots\.h$/ {
    if ($2 ~ /^DOTS_[0-9A-F]+$/)
        drawn[declare(from_hex(substr($2, 6)))] = $2
    next
}

FILENAME ~ /roms\.txt$/ {
    if ($1 == "rom")
        roms[++rom_count] = $2
    else
        read_rom_row(rom_count, from_hex(substr($1, 1, 2)))
    next
}

$1 in loss_of {
    section = loss_of[$1]
    same = $1 == "[same]"
    next
}

{
    for (i = 1; i <= NF; i++) {
        if ($i ~ /.:$/)
            substitute = declare(code_point(substr($i, 1, length($i) - 1)))
        else if (split($i, ends, /\.\./) == 2)
            add_substitute_range(code_point(ends[1]), code_point(ends[2]))
        else
            add_substitute(code_point($i))
    }
}

END {
    print "/* Generated from font.txt, roms.txt and substitutes.txt. */"
    print "static const struct character characters[] = {"
    for (ch = 1; ch <= highest; ch++)
        if (ch in known)
            print_character(ch)
    print "};"
    print "static const uint32_t rom_characters[ROM_COUNT][UINT8_MAX + 1] = {"
    for (rom = 1; rom <= rom_count; rom++)
        print_rom(rom)
    print "};"
}

function declare(ch) {
    known[ch] = 1
    if (ch > highest)
        highest = ch
    return ch
}

function read_rom_row(rom, first,    i) {
    if (NF != 17)
        fail("expected sixteen codes")
    for (i = 2; i <= NF; i++)
        if ($i != "??")
            read_rom_code(rom, first + i - 2, $i)
}

function read_rom_code(rom, code, word,    both, ch) {
    if (word ~ /.=./) {
        split(word, both, "=")
        code_in[rom, declare(code_point(both[2]))] = code
        word = both[1]
    }
    ch = shows[rom, code] = declare(word == ".." ? SPACE : code_point(word))
    if (!code_in[rom, ch])
        code_in[rom, ch] = ch == SPACE ? SPACE : code
}

function add_substitute(ch) {
    declare(ch)
    if (section > 0) {
        fallback[ch, ++fallback_count[ch]] = substitute
        fallback_loss[ch, fallback_count[ch]] = section
        return
    }
    if (model[ch])
        fail(sprintf("U+%04X is a look-alike twice", ch))
    model[ch] = substitute
    if (same)
        same_shape[ch] = same_shape[substitute] = 1
    alike[substitute, ++alike_count[substitute]] = ch
}

function add_substitute_range(first, last,    ch) {
    for (ch = first; ch <= last; ch++)
        if (!(ch in known))
            add_substitute(ch)
}

function check_depth(ch, depth) {
    if (depth > 8)
        fail(sprintf("U+%04X ends up standing for itself", ch))
}

function dots_of(ch, depth) {
    check_depth(ch, depth)
    if (!(ch in drawn) && !model[ch])
        fail(sprintf("U+%04X is neither drawn nor a look-alike", ch))
    return ch in drawn ? drawn[ch] : dots_of(model[ch], depth + 1)
}

function name_of(ch) {
    return ch in drawn || ch in same_shape ? ch : name_of(model[ch])
}

function native_code(rom, ch,    code, i) {
    code = code_in[rom, ch]
    for (i = 1; !code && i <= alike_count[ch]; i++)
        code = code_in[rom, alike[ch, i]]
    return !code && model[ch] ? native_code(rom, model[ch]) : code
}

# Returns the loss, and leaves the code in best_code.
function resolve(rom, ch, depth,    least, code, loss, i) {
    check_depth(ch, depth)
    if ((best_code = native_code(rom, ch)))
        return 0
    if (!fallback_count[ch] && model[ch])
        return resolve(rom, model[ch], depth + 1)
    least = MEANING
    code = code_in[rom, code_point("?")]
    for (i = 1; i <= fallback_count[ch]; i++) {
        loss = resolve(rom, fallback[ch, i], depth + 1)
        if (loss < fallback_loss[ch, i])
            loss = fallback_loss[ch, i]
        if (loss <= least) {
            least = loss
            code = best_code
        }
    }
    best_code = code
    return least
}

function print_character(ch,    rom, loss) {
    printf "    { 0x%04X, %s,", ch, dots_of(ch, 0)
    printf " 0x%04X, %s, {", name_of(ch), ch in same_shape ? "true" : "false"
    for (rom = 1; rom <= rom_count; rom++) {
        loss = toupper(loss_names[resolve(rom, ch, 0)])
        printf " [ROM_%s] = { 0x%02X, LOSS_%s },", roms[rom], best_code, loss
    }
    print " } },"
}

function print_rom(rom,    code) {
    printf "    [ROM_%s] = {", roms[rom]
    for (code = 0; code < 256; code++)
        printf "%s0x%04X,", code % 8 ? " " : "\n        ", shows[rom, code]
    print "\n    },"
}

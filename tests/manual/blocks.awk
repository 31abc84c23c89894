# Writes each fenced block of some Markdown pages to the folder `out`, as PAGE.SECTION.LANGUAGE.
# A section's later blocks of one language get -2, -3 and so on. C gets the ending .inc, and a
# #line, so that the compiler's messages name the page. A header's sample, which is indented in a
# comment, becomes HEADER.inc.
FNR == 1 {
    page = FILENAME
    sub(/.*\//, "", page)
    sub(/\.md$/, "", page)
}
page ~ /\.h$/ {
    if (sub(/^ \*     /, "") && /^[a-z].*\);$/)
        print >(out "/" page ".inc")
    next
}
/^```/ && file {
    close(file)
    file = ""
    next
}
/^```/ {
    language = length($0) > 3 ? substr($0, 4) : "text"
    name = page "." section
    if (++seen[name, language] > 1)
        name = name "-" seen[name, language]
    file = out "/" name "." (language == "c" ? "inc" : language)
    if (language == "c")
        printf "#line %d \"%s\"\n", FNR + 1, FILENAME >file
    next
}
file {
    print >file
    next
}
/^#+ / {
    section = tolower($0)
    gsub(/[^a-z0-9]+/, "-", section)
    gsub(/^-|-$/, "", section)
}

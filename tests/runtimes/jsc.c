/* JavaScriptCore as a peer of runtimes.c. A JSValueRef is the value's word. */
#include <JavaScriptCore/JavaScript.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_VALUES = 1 << 16, MAX_LINE = 64 };

static JSValueRef evaluate(JSContextRef context, const char *source)
{
    JSStringRef script = JSStringCreateWithUTF8CString(source);
    JSValueRef result = JSEvaluateScript(context, script, NULL, NULL, 1, NULL);
    JSStringRelease(script);
    return result;
}

static int box(JSContextRef context)
{
    char line[MAX_LINE];
    (void)evaluate(context, "var nil = null, zero = 0.0");
    while (fgets(line, sizeof line, stdin) != NULL)
        printf("%" PRIxPTR "\n", (uintptr_t)evaluate(context, line));
    return 0;
}

static int show(JSContextRef context)
{
    static JSValueRef words[MAX_VALUES];
    static char text[MAX_VALUES * MAX_LINE];
    size_t n = 0;
    while (n < MAX_VALUES && fgets(text, MAX_LINE, stdin) != NULL)
        words[n++] = (JSValueRef)(uintptr_t)strtoull(text, NULL, 16);

    JSValueRef array = JSObjectMakeArray(context, n, words, NULL);
    JSValueRef print = evaluate(
        context,
        "a => a.map(x => x === null ? 'nil' : Object.is(x, -0) ? '-0' : `${x}`).join('\\n')");
    JSValueRef lines = JSObjectCallAsFunction(context, JSValueToObject(context, print, NULL), NULL,
                                              1, &array, NULL);
    if (lines == NULL)
        return 1;
    JSStringRef string = JSValueToStringCopy(context, lines, NULL);
    (void)JSStringGetUTF8CString(string, text, sizeof text);
    JSStringRelease(string);
    return puts(text) < 0;
}

int main(int argc, char **argv)
{
    JSGlobalContextRef context = JSGlobalContextCreate(NULL);
    int status = argc == 2 && strcmp(argv[1], "box") == 0 ? box(context) : show(context);
    JSGlobalContextRelease(context);
    return status;
}

/* The symbols of currencies (section 8.2) and of built-in units. The specification sets the ids
 * 0-118 aside for units without listing them; this numbering is that of the Tungsten runtime by
 * Erik Peterson (github.com/tungsten-lang/tungsten, commit c6dadba). */
#include "ops/format.h"

/* clang-format off */
static const char units_currencies[][4] = {
    "$", "€", "£", "¥", "₹", "¥", "₩", "₿", "Fr", "C$", "A$", "R$", "₽", "฿", "zł",
};

static const char units_built_in[WV_UNIT_CUSTOM_FIRST][16] = {
    /*   0 */ "m", "kg", "s", "A", "K", "mol", "cd", "Hz",
    /*   8 */ "N", "Pa", "J", "W", "C", "V", "F", "Ω",
    /*  16 */ "S", "Wb", "T", "H", "°C", "lm", "lx", "Bq",
    /*  24 */ "Gy", "Sv", "kat", "km", "cm", "mm", "µm", "nm",
    /*  32 */ "pm", "g", "mg", "µg", "t", "ms", "µs", "ns",
    /*  40 */ "ps", "kHz", "MHz", "GHz", "THz", "kJ", "MJ", "GJ",
    /*  48 */ "kW", "MW", "GW", "kWh", "MWh", "mA", "µA", "kV",
    /*  56 */ "MV", "kPa", "MPa", "GPa", "in", "ft", "yd", "mi",
    /*  64 */ "oz", "lb", "fl oz", "gal", "qt", "pt", "m²", "cm²",
    /*  72 */ "km²", "ha", "acre", "ft²", "m³", "cm³", "L", "mL",
    /*  80 */ "m/s", "km/h", "mph", "m/s²", "rad", "°", "sr", "°F",
    /*  88 */ "bit", "B", "KB", "MB", "GB", "TB", "PB", "KiB",
    /*  96 */ "MiB", "GiB", "TiB", "J·s", "m³/(kg·s²)", "1/mol", "J/K", "J/(mol·K)",
    /* 104 */ "F/m", "N/A²", "W/(m²·K⁴)", "eV", "cal", "kcal", "atm", "bar",
    /* 112 */ "mbar", "Torr", "nmi", "ly", "au", "pc", "e₀",
};
/* clang-format on */

const char *wv_currency_symbol(int32_t symbol_id) { return units_currencies[symbol_id]; }

const char *wv_unit_symbol(int32_t unit_id)
{
    return unit_id < WV_UNIT_CUSTOM_FIRST ? units_built_in[unit_id] : NULL;
}

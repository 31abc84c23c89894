-- LuaJIT as a peer of runtimes.c, for boxing only: no public call takes or gives a word.
local ffi = require("ffi")
assert(ffi.abi("gc64"), "this LuaJIT was built without GC64")

NaN, Infinity, zero = tonumber("nan"), math.huge, 0.0

local lines = {}
for line in io.lines() do lines[#lines + 1] = line end
local values = require("table.new")(#lines, 0)
for i, line in ipairs(lines) do values[i] = assert(loadstring("return " .. line))() end

-- The address of a table's array part is a private field, 16 bytes in.
local words = ffi.cast("uint64_t **", tonumber(("%p"):format(values)))[2]
for i = 1, #lines do print(bit.tohex(words[i])) end
assert(type(values) == "table") -- keeps it alive until here

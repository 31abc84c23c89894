# Ruby as a peer of runtimes.c. Fiddle turns a value into its word, and back.
require "fiddle"

NaN = Float::NAN
Infinity = Float::INFINITY
def zero = 0.0

$stdin.each_line do |line|
  if ARGV[0] == "box"
    puts (Fiddle.dlwrap(eval(line)) % 2**64).to_s(16)
  else
    p Fiddle.dlunwrap(line.to_i(16))
  end
end

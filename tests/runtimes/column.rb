# Tests the extension in examples/ruby, whose callbacks reach Ruby's real heap.
require "column"

def check(what) = yield || abort("failed: #{what}")

def refuses(kind, text)
  yield
  abort "not refused: #{text}"
rescue kind => e
  check("#{e.message} says #{text}") { e.message.include?(text) }
end

def bits(array) = array.map { |x| x && (x.to_f.nan? ? :nan : [x].pack("d")) }

def round_trip(array)
  doubles, validity = Column.pack(array)
  check("the doubles") { bits(doubles.unpack("d*")) == bits(array.map { |x| x || 0 }) }
  check("the bitmap") { validity == [array.map { |x| x ? 1 : 0 }.join].pack("b*") }
  back = Column.unpack(doubles, validity)
  GC.start
  check("the way back") { bits(back) == bits(array) && back.compact.all?(Float) }
end

OBJECTS = [-0.0, Float::NAN, Float::INFINITY, -Float::INFINITY, 1e300, 5e-324, 2.0**-255, 2.0**257].freeze
INTEGERS = [0, -1, 2**47 - 1, 2**47, -2**47 - 1, 2**53, -2**62, 2**62, 2**100].freeze

random = Random.new(1)
[[], [nil], OBJECTS, INTEGERS, [0.0, nil], OBJECTS + INTEGERS + [nil]].each do |specials|
  [0, 1, 7, 1023, 1024, 1025, 5000].each do |count|
    round_trip(Array.new(count) { specials.empty? || random.rand(3).zero? ? random.rand : specials.sample(random: random) })
  end
end

# Every allocation now collects, and the Floats that wait for the Array must survive that.
column = Column.pack(Array.new(300) { |i| i % 4 == 0 ? 0.5 : 1e300 * (i + 1) })
GC.stress = true
back = Column.unpack(*column)
GC.stress = false
check("under the collector") { Column.pack(back) == column }
check("unaligned bytes") { Column.unpack(("x".b + column[0])[1..], column[1]) == back }

refuses(TypeError, "item 2000 is a String") { Column.pack([1.5] * 2000 + ["1"]) }
refuses(TypeError, "item 1 is a Symbol") { Column.pack([1, :+]) }
refuses(TypeError, "item 1 is a FalseClass") { Column.pack([nil, false]) }
refuses(TypeError, "item 0 is a Rational") { Column.pack([1r / 3]) }
refuses(RangeError, "item 1") { Column.pack([1, 2**53 + 1]) }
refuses(RangeError, "item 0") { Column.pack([2**100 + 1]) }
refuses(RangeError, "item 0") { Column.pack([2**62 - 1]) }
refuses(ArgumentError, "8 bytes") { Column.unpack("1234567", "1") }
refuses(ArgumentError, "validity") { Column.unpack("12345678", "") }
puts "The Ruby extension passed."

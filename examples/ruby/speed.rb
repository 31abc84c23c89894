# Times the extension beside a NUM2DBL or DBL2NUM loop in C, and beside Array#pack and String#unpack.
require "column"

COUNT = 100_000
TURNS = 60

random = Random.new(1)
INPUTS = {
  "floats" => -> { random.rand },
  "floats, 10% nil" => -> { random.rand(10).zero? ? nil : random.rand },
  "floats, integers, nil" => -> { [random.rand, random.rand(1_000_000), nil].sample(random: random) },
  "floats, 10% NaN" => -> { random.rand(10).zero? ? Float::NAN : random.rand }
}.freeze

# The contenders take turns. Returns each one's best time, in nanoseconds for each item.
def race(*contenders)
  turns = Array.new(TURNS) do
    contenders.map do |contender|
      start = Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond)
      result = contender.call
      took = Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond) - start
      (result.is_a?(Array) && result[0].is_a?(String) ? result[0] : result).clear # frees it now
      took
    end
  end
  turns.transpose.map { |times| times.min.fdiv(COUNT) }
end

def report(direction, input, times)
  puts format("%-7s %-22s %7.2f %9.1fx %13.1fx", direction, input, times[0], times[1] / times[0], times[2] / times[0])
end

puts "#{COUNT} items in Ruby #{RUBY_VERSION}. Array#pack gets 0 for nil, and makes no bitmap."
puts format("%-30s %7s %10s %14s", "", "ns/item", "C loop", "Ruby's [un]pack")
INPUTS.each do |name, make|
  array = Array.new(COUNT) { make.call }
  filled = array.map { |item| item || 0.0 }
  column = Column.pack(array)
  abort "#{name}: the columns differ" unless column == Column.pack_plainly(array) && column[0] == filled.pack("d*")
  abort "#{name}: the round trip differs" unless Column.pack_plainly(Column.unpack(*column)) == column

  report("pack", name, race(-> { Column.pack(array) }, -> { Column.pack_plainly(array) }, -> { filled.pack("d*") }))
  report("unpack", name,
         race(-> { Column.unpack(*column) }, -> { Column.unpack_plainly(*column) }, -> { column[0].unpack("d*") }))
end

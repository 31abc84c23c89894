# Times writing the data of each JSON file as MessagePack and as a stream, beside Marshal.dump.
require "column"
require "json"

TURNS = 21
WRITERS = [Marshal.method(:dump), Nested.method(:to_msgpack), Nested.method(:to_stream)].freeze

def seconds
  start = Process.clock_gettime(Process::CLOCK_MONOTONIC)
  yield
  Process.clock_gettime(Process::CLOCK_MONOTONIC) - start
end

puts "Beside Marshal.dump in Ruby #{RUBY_VERSION}, by the median of #{TURNS} turns. The target for MessagePack is 2."
puts format("%-24s %10s %12s %8s", "", "Marshal ms", "MessagePack", "stream")
ARGV.each do |path|
  data = JSON.parse(File.read(path, encoding: "bom|utf-8"))
  turns = Array.new(TURNS) { WRITERS.map { |writer| seconds { writer.call(data).clear } } }
  marshal, *ours = turns.transpose.map { |times| times.sort[TURNS / 2] }
  puts format("%-24s %10.2f %11.1fx %7.1fx", File.basename(path), marshal * 1000, *ours.map { |time| marshal / time })
end

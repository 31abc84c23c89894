# Tests the nested half of examples/ruby. The argument is the path of wvjson.
require "column"
require "json"
require "open3"

def check(what) = yield || abort("failed: #{what}")

def refuses(kind, text, data)
  [Nested.method(:to_msgpack), Nested.method(:to_stream)].each do |writer|
    writer.call(data)
    abort "not refused: #{text}"
  rescue kind => e
    check("#{e.message} says #{text}") { e.message.include?(text) && !e.message.include?("cycle") }
  end
end

def unpacked(bytes, *flags)
  text, status = Open3.capture2(ARGV[0], "unpack", *flags, stdin_data: bytes, binmode: true)
  check("wvjson reads it") { status.success? }
  JSON.parse(text.force_encoding("utf-8"))
end

{
  [nil, true, false, 1, -1, 0.5] => "96c0c3c201ffcb3fe0000000000000",
  { "a" => [{}, [], "héllo!"], 1 => nil } => "82a161938090a768c3a96c6c6f2101c0",
  [-0.0, 2**62 - 1, 2**64 - 1, -2**63] => "94cb8000000000000000cf3fffffffffffffffcfffffffffffffffffd38000000000000000",
  ["\xFF".b, "a".encode("iso-8859-1")] => "92c401ffa161"
}.each { |data, hex| check("the bytes of #{data}") { Nested.to_msgpack(data).unpack1("H*") == hex } }
check("symbols stay apart") { Nested.to_msgpack([1, :+, :name]) != Nested.to_msgpack([1, "+", "name"]) }

random = Random.new(1)
leaves = [nil, true, 7, -2**47 - 1, 2**100, 0.25, 1e300, "", "short", "a longer string, with é"]
nested = lambda do |depth|
  next leaves.sample(random: random) if depth.zero? || random.rand(3).zero?
  next Array.new(random.rand(200)) { random.rand } + ["end"] if random.rand(5).zero?

  items = Array.new(random.rand(12)) { nested.call(depth - 1) }
  random.rand(2).zero? ? items : items.each_with_index.to_h { |item, i| ["key number #{i}", item] }
end
data = { "all" => Array.new(30) { nested.call(4) } }
check("a stream") { unpacked(Nested.to_stream(data)).eql?(data) }
check("MessagePack") { unpacked(Nested.to_msgpack(data), "--msgpack").eql?(data) }

few = [2**200, [1, 2**70, "some text here"], { big: -2**90 }]
wanted = Nested.to_msgpack(few)
GC.stress = true
got = Nested.to_msgpack(few)
GC.stress = false
check("under the collector") { got == wanted }

ring = []
ring << ring << ring
refuses(ArgumentError, "deeper than max_depth", ring)
refuses(ArgumentError, "deeper than max_depth", 256.times.reduce([]) { |inner, _| [inner] })
refuses(TypeError, "a Rational", { "a" => [1, 1r / 3] })
refuses(EncodingError, "ISO-8859-1", ["é".encode("iso-8859-1")])
refuses(EncodingError, "UTF-16LE", ["a".encode("utf-16le")])
check("after the exceptions") { Nested.to_msgpack(few) == wanted }
puts "Nested Ruby data passed."

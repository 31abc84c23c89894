wv_test(arrow build.c export.c import.c malformed.c nested.c round_trip.c)

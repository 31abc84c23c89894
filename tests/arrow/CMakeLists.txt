wv_test(arrow build.c errors.c export.c extensions.c import.c limits.c malformed.c nested.c
  round_trip.c)

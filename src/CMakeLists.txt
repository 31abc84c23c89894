# A family of kernels has a file of its name in dispatch/ and scalar/, and in most other backends.
set(families ascii bitmap box checksum classify convert cruby digest kinds msgpack nanbox nullable
  pack pit reduce scaled search split strings tacit tungsten validate)

# Sets `list` to the given files of a folder.
function(wv_sources list folder)
  list(TRANSFORM ARGN REPLACE ".+" "${folder}/\\0.c")
  set(${list} ${ARGN} PARENT_SCOPE)
endfunction()

wv_sources(dispatch_sources dispatch backend cpu ${families})
wv_sources(base_sources base allocator buffer error kind memo meter scratch seed status text)
wv_sources(heap_sources heap arena batch_containers batch_numbers batch_strings bigint blocks builder
  container copy explain extension flat heap kind overflow put slab slab_many stage standard string
  trail weigh)
wv_sources(ops_sources ops arithmetic compare duration exact format format_number format_time
  operand order same unicode units wide)
wv_sources(query_sources query compare extremes find hash keys radix sort sum)
wv_sources(arrow_sources arrow column composite explain extension format import import_buffers
  import_choices import_keys import_lists import_numbers import_runs import_shapes import_spelled
  import_strings import_structs import_times names node recognise)
wv_sources(columns_sources columns box classes column counts group numbering pick regroup split
  split_lists split_records)
wv_sources(stream_sources stream compression decoder decoder_pieces decoder_whole encoder
  encoder_blocks framing measure read_bytes read_column read_ints read_numbers read_sections
  read_tree recovery walker window write_bytes write_column write_ints write_leaves write_numbers
  write_planes write_sections)
wv_sources(msgpack_sources msgpack read read_ext read_progress read_simple write write_leaves
  write_output)
wv_sources(layout_sources layout built_in check classify convert cruby describe list nanbox pit put
  tacit tungsten tungsten_words)
wv_sources(table_sources table append append_numbers append_texts append_typed batches blame blocks
  cells chunks declaration declared declared_layout digits directory export extent fill
  fill_declared fill_given fill_typed fill_words form gather gather_plan import infer intake intervals layout
  levels numbers paths producer schema selection statistics summary walk widen)
wv_sources(scan_sources scan condition dataset memory scan sieve survey test visit)
set(portable_sources ${base_sources} ${heap_sources} ${ops_sources} ${query_sources}
  ${columns_sources} ${arrow_sources} ${stream_sources} ${msgpack_sources} ${layout_sources}
  ${table_sources} ${scan_sources})

if(UNIX)
  wv_sources(file_sources file commit draft io open output permissions place reader repack tail
    writer)
  wv_sources(dataset_sources dataset columns files filters given open prune save saved split)
  list(APPEND file_sources ${dataset_sources})
  set_source_files_properties(${file_sources} PROPERTIES COMPILE_DEFINITIONS
    "_GNU_SOURCE;_FILE_OFFSET_BITS=64")
endif()

# Sorts the backends of dispatch/backends.h into those for this architecture and the others.
include(CheckCSourceCompiles)
set(backend_list ${CMAKE_CURRENT_SOURCE_DIR}/dispatch/backends.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${backend_list})
file(READ ${backend_list} rows)
set(row_pattern "ROW\\(x, ([a-z0-9]+), ([A-Z0-9_]+), \"([a-z0-9.]*)\"")
string(REGEX MATCHALL ${row_pattern} rows "${rows}")
set(native_sources "")
set(foreign_sources "")
set(has_vectors FALSE)
foreach(row ${rows})
  string(REGEX MATCH ${row_pattern} row ${row})
  set(backend ${CMAKE_MATCH_1})
  set(architecture ${CMAKE_MATCH_2})
  set(instructions "${CMAKE_MATCH_3}")
  wv_sources(patterns ${CMAKE_CURRENT_SOURCE_DIR}/${backend} ${families})
  file(GLOB sources ${patterns})
  # Ask the compiler, not the platform: flags such as -m32 change the target.
  check_c_source_compiles("#include \"${backend_list}\"
    int main(void) { return sizeof(char[WV_ON_${architecture} ? 1 : -1]); }"
    WVCODEC_TARGET_${architecture})
  if(NOT architecture STREQUAL ANY AND (WV_UNITY OR NOT WVCODEC_TARGET_${architecture}))
    # Reading SIMDe takes longer than compiling most families, so here a backend is one file.
    list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n")
    list(JOIN sources "" includes)
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/${backend}/all.c)
    file(CONFIGURE OUTPUT ${sources} CONTENT "${includes}")
  endif()
  if(NOT WVCODEC_TARGET_${architecture})
    list(APPEND foreign_sources ${sources})
    continue()
  endif()
  list(APPEND native_sources ${sources})
  if(NOT architecture STREQUAL ANY)
    set(has_vectors TRUE)
    # A vector kernel's scalar loops are only its ends. Vectorising them makes short calls slower.
    list(TRANSFORM instructions REPLACE ".+" "-m\\0")
    set_property(SOURCE ${sources} PROPERTY COMPILE_OPTIONS -fno-tree-vectorize ${instructions})
  endif()
endforeach()

# gcc clears and copies structs with `rep` instructions, whose start shows in a small message's time.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-mstringop-strategy=libcall WVCODEC_CAN_AVOID_REP)
endif()
set(wv_tuning_flags $<$<BOOL:${WVCODEC_CAN_AVOID_REP}>:-mstringop-strategy=libcall>)

function(wv_library_settings target)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_include_directories(${target} SYSTEM PRIVATE ${wv_dependency_dir})
  target_compile_options(${target} PRIVATE -ffunction-sections -fdata-sections ${wv_tuning_flags})
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden
    POSITION_INDEPENDENT_CODE ON)
  # For builds that are only checked. They compile sooner, but a static link takes more of them.
  if(WV_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 50)
  endif()
  if(WVCODEC_ZSTD)
    target_compile_definitions(${target} PRIVATE WV_WITH_ZSTD=1)
    target_link_libraries(${target} PRIVATE wvcodec::zstd)
  endif()
  if(BUILD_SHARED_LIBS)
    target_compile_definitions(${target} PRIVATE WV_BUILDING_SHARED_)
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  endif()
endfunction()

add_library(wvcodec_objects OBJECT ${portable_sources} ${file_sources} ${native_sources})
wv_library_settings(wvcodec_objects)

add_library(wvcodec $<TARGET_OBJECTS:wvcodec_objects> ${dispatch_sources})
add_library(wvcodec::wvcodec ALIAS wvcodec)
wv_library_settings(wvcodec)
# The SOVERSION rises with each release that removes a symbol or changes a public struct.
set_target_properties(wvcodec PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 2
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# For the tests: the same objects, plus the other architecture's kernels through SIMDe.
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  add_library(wvcodec_all_backends STATIC $<TARGET_OBJECTS:wvcodec_objects> ${dispatch_sources})
  wv_library_settings(wvcodec_all_backends)
  target_include_directories(wvcodec_all_backends INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(wvcodec_all_backends SYSTEM INTERFACE ${wv_dependency_dir})
  if(WVCODEC_ZSTD)
    target_compile_definitions(wvcodec_all_backends INTERFACE WV_WITH_ZSTD=1)
    target_link_libraries(wvcodec_all_backends INTERFACE wvcodec::zstd)
  endif()
  # Emulated kernels are there to be checked, not timed, and take long to optimise. A cross build
  # leaves them out, since the machine that runs it has those kernels natively.
  if(has_vectors AND NOT CMAKE_CROSSCOMPILING)
    target_sources(wvcodec_all_backends PRIVATE ${foreign_sources})
    target_compile_definitions(wvcodec_all_backends PRIVATE WV_WITH_FOREIGN=1)
    set_source_files_properties(${foreign_sources} PROPERTIES COMPILE_OPTIONS
      "-O1;-g0;-DWV_NOT_FOR_SPEED;-Wno-psabi;$<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>")
  endif()
endif()

# The standalone build's tests: a CTest entry for each ns-3 suite, and for each file of checks on
# the command. The suite in test/x/NAME-test-suite.cc is called NAME.

add_executable(overlay-test-runner cmake/test-runner.cc ${LIB_TEST_SOURCES})
target_link_libraries(overlay-test-runner PRIVATE overlay)
target_compile_options(overlay-test-runner PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Og>)
overlay_compile_together(overlay-test-runner)
overlay_share_precompiled_headers(overlay-test-runner)

foreach(source ${LIB_TEST_SOURCES})
  if(source MATCHES "([^/]+)-test-suite\\.cc$")
    add_test(NAME ${CMAKE_MATCH_1}
             COMMAND overlay-test-runner --suite=${CMAKE_MATCH_1} --verbose
                     --tempdir=${PROJECT_BINARY_DIR}/test-output/${CMAKE_MATCH_1})
    set_tests_properties(${CMAKE_MATCH_1} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIP: " LABELS suite)
  endif()
endforeach()

# A target in every build, so that the linters see it.
add_library(overlay-fuzz-runner OBJECT EXCLUDE_FROM_ALL cmake/fuzz-runner.cc)
if(OVERLAY_FUZZ)
  file(GLOB fuzz_targets ${PROJECT_SOURCE_DIR}/test/fuzz/fuzz-*.cc)
  add_executable(overlay-fuzz ${fuzz_targets} test/overlay-test.cc test/overlay-test-network.cc)
  target_link_libraries(overlay-fuzz PRIVATE overlay-fuzz-runner overlay)
  target_link_options(overlay-fuzz PRIVATE -fsanitize=fuzzer)
  overlay_compile_together(overlay-fuzz)
  overlay_share_precompiled_headers(overlay-fuzz)
endif()

add_test(NAME example-dht-application-kademlia COMMAND dht-application --overlay=kademlia)

file(GLOB command_tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/test/command/test_*.py)
foreach(script ${command_tests})
  string(REGEX REPLACE ".*/test_(.+)\\.py$" "command-\\1" name ${script})
  add_test(NAME ${name} COMMAND python3 -B ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OVERLAY_SIM=$<TARGET_FILE:overlay-sim>
                                          SKIP_REGULAR_EXPRESSION "OK \\(skipped")
endforeach()

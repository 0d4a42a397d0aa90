build_lib_example(
  NAME overlay-sim
  SOURCE_FILES ${overlay_sim_sources}
  LIBRARIES_TO_LINK ${libconfig-store}
)
overlay_compile_together(overlay-sim)

build_lib_example(
  NAME chord-star
  SOURCE_FILES chord-star.cc
  LIBRARIES_TO_LINK ${libpoint-to-point}
)

build_lib_example(
  NAME dht-application
  SOURCE_FILES dht-application.cc
  LIBRARIES_TO_LINK ${libcore}
)

# An example that needs the given modules of ns-3, and is left out where one of them is missing.
function(overlay_add_example name)
  set(libraries)
  foreach(module ${ARGN})
    if(NOT lib${module})
      return()
    endif()
    list(APPEND libraries ${lib${module}})
  endforeach()
  build_lib_example(NAME ${name} SOURCE_FILES ${name}.cc LIBRARIES_TO_LINK ${libraries})
endfunction()

overlay_add_example(chord-ipv6 point-to-point)
overlay_add_example(chord-mpi core)
overlay_add_example(chord-netanim mobility netanim point-to-point)
overlay_add_example(darknet-routed point-to-point)
overlay_add_example(darknet-strategy core)
overlay_add_example(hash-tree-routed point-to-point)
overlay_add_example(kademlia-config-store config-store)
overlay_add_example(kademlia-manet mobility olsr propagation wifi)
overlay_add_example(lookups-bufferbloat applications flow-monitor point-to-point)
overlay_add_example(tomcast-lte lte mobility point-to-point)

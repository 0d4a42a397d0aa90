// SPDX-License-Identifier: GPL-2.0-only

// libFuzzer's way into test/fuzz/. OVERLAY_FUZZ names the target. Its seeds are written to the
// folder corpus/, which must exist where it runs.

#include "../test/fuzz/fuzz-targets.h"

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iostream>

namespace
{

ns3::overlay::test::FuzzTarget g_target;

} // namespace

extern "C" int
LLVMFuzzerInitialize(int* /* argc */, char*** /* argv */)
{
    const char* name = std::getenv("OVERLAY_FUZZ");
    std::string names;
    for (const auto& target : ns3::overlay::test::MakeFuzzTargets("input"))
    {
        names += " " + target.name;
        g_target = name && target.name == name ? target : g_target;
    }
    if (!g_target.run)
    {
        std::cerr << "Set OVERLAY_FUZZ to one of:" << names << '\n';
        std::exit(2);
    }
    int number = 0;
    for (const std::string& seed : g_target.makeSeeds())
    {
        std::ofstream("corpus/seed-" + std::to_string(number++), std::ios::binary) << seed;
    }
    return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    g_target.run({reinterpret_cast<const char*>(bytes), size});
    return 0;
}

// SPDX-License-Identifier: GPL-2.0-only

#include "../overlay-test.h"
#include "fuzz-targets.h"

#include "ns3/overlay-hash.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-rng.h"

#include <set>

namespace ns3::overlay::test
{
namespace
{

Suite g_fuzz("overlay-fuzz");

OVERLAY_TEST(g_fuzz,
             EveryMessage,
             "every message is written as it was read, and refused if it is cut short or runs on")
{
    FuzzTarget messages = MakeMessageTarget();
    for (const std::string& sample : messages.makeSeeds())
    {
        SetContext(ToHex(std::vector<uint8_t>(sample.begin(), sample.end())));
        for (std::size_t size = 0; size <= sample.size() + 1; ++size)
        {
            EXPECT_EQ(messages.run((sample + '\0').substr(0, size)), size == sample.size());
        }
    }
}

OVERLAY_TEST(g_fuzz,
             DamagedSeeds,
             "decoders, peers and readers bear their seeds with a few bytes changed")
{
    Rng rng;
    rng.SetStream(0);
    for (const FuzzTarget& target : MakeFuzzTargets(WriteFile("input", "")))
    {
        std::vector<std::string> seeds = target.makeSeeds();
        std::size_t refused = 0;
        for (const std::string& seed : seeds)
        {
            SetContext(target.name + ": " + Quote(seed));
            // The peers also get the samples of other protocols than their own.
            EXPECT_TRUE(target.run(seed) || target.name == "peers");
        }
        for (int i = 0; i < 400; ++i)
        {
            std::string input = seeds[rng.Below(seeds.size())];
            for (uint32_t changes = 1 + rng.Below(3); changes > 0; --changes)
            {
                std::size_t place = rng.Below(input.size());
                input[place] = static_cast<char>(rng.Chance(0.5) ? input[rng.Below(input.size())]
                                                                 : rng.Below(256));
            }
            SetContext(target.name + ": " +
                       ToHex(std::vector<uint8_t>(input.begin(), input.end())));
            refused += target.run(input) ? 0 : 1;
        }
        SetContext(target.name);
        EXPECT_TRUE(refused > 0 && refused < 400);
        Restart();
    }
}

} // namespace
} // namespace ns3::overlay::test

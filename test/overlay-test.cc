// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-test.h"

#include "ns3/config.h"
#include "ns3/overlay-quantities.h"
#include "ns3/rng-seed-manager.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>

namespace ns3::overlay::test
{

bool
Suite::Add(TestCase* testCase)
{
#if OVERLAY_NS3_MINOR >= 42
    AddTestCase(testCase, Duration::QUICK);
#else
    AddTestCase(testCase, QUICK);
#endif
    return true;
}

std::string
Case::WriteFile(const std::string& name, const std::string& bytes)
{
    std::string path = CreateTempDirFilename(name);
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
}

bool
Case::Expect(bool holds,
             const char* check,
             const std::string& actual,
             const std::string& limit,
             const char* file,
             int line)
{
    if (!holds)
    {
        ReportTestFailure(check, actual, limit, m_context, file, line);
    }
    return holds;
}

bool
Case::ExpectRefused(const std::function<void()>& statement,
                    const std::string& words,
                    const char* check,
                    const char* file,
                    int line)
{
    try
    {
        statement();
    }
    catch (const InputError& error)
    {
        return Expect(std::string(error.what()).find(words) != std::string::npos,
                      check,
                      error.what(),
                      words,
                      file,
                      line);
    }
    return Expect(false, check, "accepted", words, file, line);
}

uint64_t
Case::ForEachSeed(uint64_t count, const std::string& subject, const std::function<void()>& check)
{
    const char* given = std::getenv("OVERLAY_SEEDS");
    std::vector<std::string> range = Split(given ? given : std::to_string(count), '-');
    uint64_t first = range.size() > 1 ? ParseCount(range[0], 1, UINT32_MAX) : 1;
    uint64_t last = ParseCount(range.back(), first, UINT32_MAX);
    for (uint64_t seed = first; seed <= last; ++seed)
    {
        Restart(seed);
        SetContext(Concat(subject, ", seed ", seed));
        std::cerr << m_context << '\r'; // Should it crash, this is the last word.
        Attempt(check);
    }
    SetContext(subject);
    return last - first + 1;
}

void
Case::DoRun()
{
    Restart();
    Attempt([this] { Check(); });
    Restart();
}

void
Case::Attempt(const std::function<void()>& check)
{
    try
    {
        check();
    }
    catch (const std::exception& error)
    {
        Expect(false, "no exception", error.what(), "", __FILE__, __LINE__);
    }
}

void
RunFor(const Time& time)
{
    Simulator::Stop(time);
    Simulator::Run();
}

void
Restart(uint64_t runNumber)
{
    Simulator::Destroy();
    Config::Reset();
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(runNumber);
}

} // namespace ns3::overlay::test

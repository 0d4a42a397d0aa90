// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-distribution.h"

#include "ns3/overlay-metrics.h"
#include "ns3/overlay-ranks.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace ns3::overlay
{

namespace
{
constexpr uint64_t MAX_EXACT = 100'000;

// A bin is a double's exponent, which names the page, and the first 14 bits of its mantissa.
constexpr int MANTISSA_BITS = 52;
constexpr int BIN_BITS = 14;
constexpr uint64_t BINS_PER_PAGE = 1 << BIN_BITS;
} // namespace

void
Distribution::Add(double value)
{
    ++m_count;
    m_sum += value;
    m_max = std::max(m_max, value);
    m_values.push_back(value);
    if (m_count > MAX_EXACT)
    {
        MoveToBins();
    }
}

void
Distribution::Pool()
{
    if (Ranks::GetCount() == 1)
    {
        return;
    }
    Ranks::Pool(m_count, m_sum);
    m_max = Ranks::Max(m_max);
    if (m_count <= MAX_EXACT)
    {
        m_values = Ranks::Concatenate(m_values);
        return;
    }
    MoveToBins();
    std::vector<std::array<uint64_t, 2>> filled; // The number of a bin, and its count.
    for (const auto& [exponent, page] : std::exchange(m_pages, {}))
    {
        for (uint64_t bin = 0; bin < BINS_PER_PAGE; ++bin)
        {
            if (page[bin] > 0)
            {
                filled.push_back({exponent * BINS_PER_PAGE + bin, page[bin]});
            }
        }
    }
    for (auto [number, count] : Ranks::Concatenate(filled))
    {
        GetBin(number) += count;
    }
}

void
Distribution::MoveToBins()
{
    for (double value : m_values)
    {
        uint64_t bits;
        std::memcpy(&bits, &value, sizeof(bits));
        ++GetBin(bits >> (MANTISSA_BITS - BIN_BITS));
    }
    m_values.clear();
}

uint32_t&
Distribution::GetBin(uint64_t number)
{
    std::vector<uint32_t>& page = m_pages[number / BINS_PER_PAGE];
    page.resize(BINS_PER_PAGE);
    return page[number % BINS_PER_PAGE];
}

std::optional<double>
Distribution::GetMean() const
{
    return Ratio(m_sum, m_count);
}

std::optional<double>
Distribution::GetMax() const
{
    return m_count > 0 ? std::optional(m_max) : std::nullopt;
}

std::optional<double>
Distribution::GetQuantile(double q) const
{
    if (m_count == 0)
    {
        return std::nullopt;
    }
    double position = q * static_cast<double>(m_count - 1);
    auto rank = static_cast<uint64_t>(position);
    double below = GetRanked(rank);
    return below + (position - static_cast<double>(rank)) *
                       (GetRanked(std::min(rank + 1, m_count - 1)) - below);
}

double
Distribution::GetRanked(uint64_t rank) const
{
    for (const auto& [exponent, page] : m_pages)
    {
        for (uint64_t bin = 0; bin < BINS_PER_PAGE; rank -= page[bin++])
        {
            if (rank < page[bin])
            {
                // The bin's lower end, so that whole numbers such as hop counts stay exact.
                uint64_t bits = exponent << MANTISSA_BITS | bin << (MANTISSA_BITS - BIN_BITS);
                double value;
                std::memcpy(&value, &bits, sizeof(value));
                return value;
            }
        }
    }
    std::nth_element(m_values.begin(),
                     m_values.begin() + static_cast<std::ptrdiff_t>(rank),
                     m_values.end());
    return m_values[rank];
}

} // namespace ns3::overlay

// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_DISTRIBUTION_H
#define OVERLAY_DISTRIBUTION_H

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace ns3::overlay
{

/**
 * The mean and the quantiles of values from zero up. Quantiles are exact for up to 100,000 values.
 * Beyond that, memory stops growing and they are right to within 0.01%.
 */
class Distribution
{
  public:
    void Add(double value);
    /// Take in the values of the other ranks. All ranks must call it.
    void Pool();

    uint64_t GetCount() const
    {
        return m_count;
    }

    std::optional<double> GetMean() const;
    std::optional<double> GetMax() const;
    /// The value below which the share @p q lies, interpolated between its two neighbors.
    std::optional<double> GetQuantile(double q) const;

  private:
    /// Count the listed values in their bins, and forget them.
    void MoveToBins();
    uint32_t& GetBin(uint64_t number);
    /// The value with @p rank others below it.
    double GetRanked(uint64_t rank) const;

    uint64_t m_count{0};
    double m_sum{0};
    double m_max{0};
    mutable std::vector<double> m_values; ///< All of them, while they are few.
    /// Afterwards: counts by the value's leading bits, in pages that are made when first needed.
    std::map<uint64_t, std::vector<uint32_t>> m_pages;
};

} // namespace ns3::overlay

#endif // OVERLAY_DISTRIBUTION_H

// SPDX-License-Identifier: GPL-2.0-only

#ifndef DARKNET_STRATEGY_H
#define DARKNET_STRATEGY_H

#include <cstdint>

namespace ns3::overlay
{

/// Decides where a query goes next. It has no state, so that all peers can share one.
class DarknetStrategy
{
  public:
    virtual ~DarknetStrategy() = default;

    /**
     * The query goes to the neighbor of the least finite cost that it has not visited.
     * @param distance From the neighbor to the target, on the circle or in a tree.
     * @param degree The neighbor's, at least 1.
     */
    virtual double GetCost(double distance, uint32_t degree) const = 0;

    /// Whether a query may move away from its target and step back, or ends where none is closer.
    virtual bool Backtracks() const
    {
        return true;
    }
};

/// Distance-directed depth-first search, as in Freenet.
class D2DfsStrategy : public DarknetStrategy
{
  public:
    double GetCost(double distance, uint32_t /* degree */) const override
    {
        return distance;
    }
};

/// Degree-and-distance-directed depth-first search, after Takahashi and Miyazaki.
class D3DfsStrategy : public DarknetStrategy
{
  public:
    double GetCost(double distance, uint32_t degree) const override
    {
        return distance / degree;
    }
};

/// Always to the closest neighbor, and only if it is closer.
class GreedyStrategy : public D2DfsStrategy
{
  public:
    bool Backtracks() const override
    {
        return false;
    }
};

} // namespace ns3::overlay

#endif // DARKNET_STRATEGY_H

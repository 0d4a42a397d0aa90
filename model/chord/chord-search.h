// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHORD_SEARCH_H
#define CHORD_SEARCH_H

#include "ns3/chord-table.h"
#include "ns3/dht-search.h"

namespace ns3::overlay
{

/**
 * Chord's iterative find_successor, as two rounds of one search. The first walks to the key's
 * closest live predecessor. The second confirms the owner: it asks the first live peer past the
 * key for its predecessor, which brings to light any newcomer that the walk did not know of.
 */
class ChordSearch : public DhtSearch
{
  public:
    /// @p referrals is how many peers each step asks for. Without @p confirms, the walk is all.
    ChordSearch(DhtPeer& peer,
                const ChordTable& table,
                const Id& key,
                Purpose purpose,
                uint8_t referrals,
                bool confirms);

    /// Begin at @p contact, and see the ring as if this peer were not in it.
    void StartFrom(const Contact& contact);

  private:
    void Begin() override;
    Id GetDistance(const Id& id) const override;
    void Ask(const Contact& contact) override;
    void AskSelf() override;
    void OnConverged() override;
    bool WaitsForSlowPeers() const override;
    void Describe(LookupResult& result) const override;

    /// How many referrals to ask of @p id: all that it has, if the first few were dead.
    uint8_t CountWanted(const Id& id) const;
    void Learn(const Id& from, const ChordReferral& referral, uint16_t depth);
    void Learn(const Contact& contact, uint16_t depth);

    const ChordTable& m_table;
    uint8_t m_referrals;
    bool m_confirms;
    bool m_isOutsider{false};
    bool m_isConfirming{false};
    bool m_knowsOwner{false}; ///< Whether any successor list has covered the key.
    Id m_reach;               ///< How far past the key the successor lists have reached.
    std::vector<Id> m_askedForAll;
};

} // namespace ns3::overlay

#endif // CHORD_SEARCH_H

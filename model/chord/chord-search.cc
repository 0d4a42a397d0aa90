// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/chord-search.h"

#include <algorithm>

namespace ns3::overlay
{

ChordSearch::ChordSearch(DhtPeer& peer,
                         const ChordTable& table,
                         const Id& key,
                         Purpose purpose,
                         uint8_t referrals,
                         bool confirms)
    : DhtSearch(peer, key, purpose, 1, 1),
      m_table(table),
      m_referrals(referrals),
      m_confirms(confirms)
{
}

void
ChordSearch::StartFrom(const Contact& contact)
{
    m_isOutsider = true;
    Learn(contact, 1);
}

void
ChordSearch::Begin()
{
    if (!m_isOutsider)
    {
        m_isConfirming = m_table.Owns(GetKey());
        Add(GetPeer().GetContact(), 0);
        for (const Contact& successor : m_isConfirming ? m_table.GetSuccessors() : ContactList())
        {
            Add(successor, 1);
            m_reach = successor.id - GetKey();
        }
    }
    Advance();
}

Id
ChordSearch::GetDistance(const Id& id) const
{
    // A peer whose id is the key owns it, and is the last to precede it.
    return m_isConfirming ? id - GetKey() : GetKey() - id - Id(1);
}

void
ChordSearch::Ask(const Contact& contact)
{
    if (m_isConfirming)
    {
        Query(contact,
              ChordGetPredecessor{},
              [this](const ChordPredecessor& reply, uint16_t depth) {
                  if (reply.predecessor)
                  {
                      Learn(*reply.predecessor, depth);
                  }
              });
    }
    else
    {
        Query(contact,
              ChordFind{GetKey(), CountWanted(contact.id)},
              [this, id = contact.id](const ChordReferral& reply, uint16_t depth) {
                  Learn(id, reply, depth);
              });
    }
}

void
ChordSearch::AskSelf()
{
    if (!m_isConfirming)
    {
        Learn(GetPeer().GetId(), m_table.Refer(GetKey(), CountWanted(GetPeer().GetId())), 1);
    }
    else if (m_table.GetPredecessor())
    {
        Learn(*m_table.GetPredecessor(), 1);
    }
}

void
ChordSearch::OnConverged()
{
    const std::vector<Candidate>& candidates = GetCandidates();
    auto best =
        std::find_if_not(candidates.begin(), candidates.end(), std::mem_fn(&Candidate::IsSilent));
    bool hasSlow = std::any_of(candidates.begin(), best, [](const Candidate& other) {
        return other.state == Candidate::SLOW;
    });
    if (best == candidates.end() && hasSlow)
    {
        return;
    }
    if (best == candidates.end() || m_isConfirming)
    {
        Finish(best == candidates.end() ? LookupResult::NO_ROUTE : LookupResult::FOUND);
        return;
    }

    // If all that the best peer named are dead, it may know others that precede the key.
    Id id = best->contact.id;
    std::ptrdiff_t enough = id == GetPeer().GetId() ? 1 : m_referrals;
    if (best - candidates.begin() >= enough && CountWanted(id) != UINT8_MAX)
    {
        m_askedForAll.push_back(id);
        AskAgain(id);
    }
    else if (m_knowsOwner)
    {
        m_isConfirming = true;
        Restart();
        if (!m_confirms)
        {
            Finish(LookupResult::FOUND);
        }
    }
    else if (!hasSlow)
    {
        Finish(LookupResult::NO_ROUTE);
    }
    else
    {
        return;
    }
    Advance();
}

bool
ChordSearch::WaitsForSlowPeers() const
{
    return m_isConfirming;
}

void
ChordSearch::Describe(LookupResult& result) const
{
    DhtSearch::Describe(result);
    for (const Candidate& candidate : GetCandidates())
    {
        bool isInLine = result.status == LookupResult::FOUND && candidate.IsLive();
        bool isOwner = isInLine && result.peers.empty();
        if (isOwner || (isInLine && !(m_reach < candidate.distance)))
        {
            result.peers.push_back(candidate.contact);
        }
        result.hops += candidate.hasAnswered && !isOwner ? 1 : 0;
    }
}

uint8_t
ChordSearch::CountWanted(const Id& id) const
{
    return std::count(m_askedForAll.begin(), m_askedForAll.end(), id) > 0 ? UINT8_MAX : m_referrals;
}

void
ChordSearch::Learn(const Id& from, const ChordReferral& referral, uint16_t depth)
{
    m_knowsOwner = m_knowsOwner || referral.knowsOwner;
    for (const Contact& contact : referral.contacts)
    {
        Learn(contact, depth);
    }
    if (!referral.contacts.empty() && !referral.contacts.back().id.IsBetween(from, GetKey()))
    {
        m_reach = std::max(m_reach, referral.contacts.back().id - GetKey());
    }
}

void
ChordSearch::Learn(const Contact& contact, uint16_t depth)
{
    if (!m_isOutsider || contact.id != GetPeer().GetId())
    {
        Add(contact, depth);
    }
}

} // namespace ns3::overlay

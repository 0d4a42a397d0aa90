// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-rank-rows.h"

#include "ns3/overlay-ranks.h"

#include <cstring>
#include <string_view>
#include <utility>

namespace ns3::overlay
{

namespace
{

/// A cell is the index of its kind, eight bytes of number or length, and then any text.
void
PackCell(std::string& bytes, const Value& cell)
{
    int64_t word = 0;
    const auto* text = std::get_if<std::string>(&cell);
    if (const auto* number = std::get_if<double>(&cell))
    {
        std::memcpy(&word, number, sizeof(word));
    }
    else if (const auto* count = std::get_if<int64_t>(&cell))
    {
        word = *count;
    }
    else if (text)
    {
        word = static_cast<int64_t>(text->size());
    }
    bytes += static_cast<char>(cell.index());
    bytes.append(reinterpret_cast<const char*>(&word), sizeof(word));
    bytes += text ? std::string_view(*text) : "";
}

Value
UnpackCell(std::string_view& bytes)
{
    std::size_t kind = static_cast<uint8_t>(bytes[0]);
    int64_t word;
    double number;
    std::memcpy(&word, &bytes[1], sizeof(word));
    std::memcpy(&number, &bytes[1], sizeof(number));
    bytes.remove_prefix(1 + sizeof(word));
    if (kind == Value("").index())
    {
        std::string text(bytes.substr(0, word));
        bytes.remove_prefix(word);
        return text;
    }
    return kind == Value(0).index()     ? Value(word)
           : kind == Value(0.0).index() ? Value(number)
                                        : Value();
}

} // namespace

EventTable&
RankRows::GetTable(const std::string& name, const std::vector<std::string>& columns)
{
    EventTable& table = m_tables[name];
    table.m_columns = columns;
    return table;
}

void
RankRows::Deliver(RunRecord* record)
{
    std::string own;
    for (auto& [name, table] : m_tables)
    {
        PackCell(own, name);
        PackCell(own, table.m_columns.size());
        for (const std::string& column : table.m_columns)
        {
            PackCell(own, column);
        }
        PackCell(own, table.m_cells.size());
        for (const Value& cell : std::exchange(table.m_cells, {}))
        {
            PackCell(own, cell);
        }
    }
    for (std::string_view bytes : Ranks::GatherAtFirst(own))
    {
        while (!bytes.empty())
        {
            auto name = std::get<std::string>(UnpackCell(bytes));
            std::vector<std::string> columns(std::get<int64_t>(UnpackCell(bytes)));
            for (std::string& column : columns)
            {
                column = std::get<std::string>(UnpackCell(bytes));
            }
            EventTable& table = record->GetTable(name, columns);
            for (auto left = std::get<int64_t>(UnpackCell(bytes)); left > 0; --left)
            {
                table.m_cells.push_back(UnpackCell(bytes));
            }
        }
    }
}

} // namespace ns3::overlay

// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-text-table.h"

#include "ns3/overlay-quantities.h"

#include <algorithm>
#include <map>

namespace ns3::overlay
{

namespace
{
constexpr std::size_t NONE = std::string_view::npos;
constexpr std::size_t MAX_PREAMBLE_ROWS = 20;
constexpr std::size_t SAMPLE_LINES = 200; ///< Enough to outvote any titles.
constexpr std::string_view DIGITS = "0123456789";

bool
IsComment(std::string_view text)
{
    text.remove_prefix(text.substr(0, 1) == "\"" ? 1 : 0); // As a spreadsheet saves a comment.
    for (std::string_view error :
         {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"})
    {
        if (text.substr(0, error.size()) == error)
        {
            return false; // A spreadsheet's cell that has gone wrong.
        }
    }
    return text.substr(0, 1) == "#" || text.substr(0, 1) == "%" || text.substr(0, 2) == "//";
}

/// Split @p line at @p separator, where a space stands for any run of spaces and tabs.
void
SplitCells(std::string_view line, char separator, TextRow& row)
{
    std::string_view separators = separator == ' ' ? " \t" : std::string_view(&separator, 1);
    std::string_view padding = separator == '\t' ? " " : " \t";
    row.cells.clear();
    for (std::size_t at = 0; at <= line.size(); ++at)
    {
        at = std::min(line.find_first_not_of(padding, at), line.size());
        std::string& cell = row.cells.emplace_back();
        if (at < line.size() && line[at] == '"' && line.find('"', at + 1) != NONE)
        {
            // Up to the first quote that is not doubled.
            for (++at; at < line.size(); ++at)
            {
                if (line[at] == '"')
                {
                    ++at;
                    if (line.substr(at, 1) != "\"")
                    {
                        break;
                    }
                }
                cell += line[at];
            }
        }
        std::size_t end = std::min(line.find_first_of(separators, at), line.size());
        cell += line.substr(at, end - at);
        cell = std::string(Trim(cell));
        at = end;
    }
    row.width = row.cells.size();
    while (!row.cells.empty() && row.cells.back().empty())
    {
        row.cells.pop_back();
    }
    row.width = separator == ' ' ? row.cells.size() : row.width;
}

/// Whether @p separator splits @p line, and does so better than spaces would.
bool
Separates(char separator, std::string_view line)
{
    TextRow cells;
    SplitCells(line, separator, cells);
    TextRow words;
    if (cells.width > 1 && separator == ',')
    {
        // In "1,5 2,25" the commas are decimal.
        SplitCells(line, ' ', words);
        auto isWhole = [](const std::string& word) {
            return word.find(',') == NONE || (word.back() != ',' && TextTable::IsNumber(word));
        };
        return words.width < 2 || !std::all_of(words.cells.begin(), words.cells.end(), isWhole);
    }
    // In "a<tab>1 2 3" the tab is just one more space.
    auto holdsNumbers = [&](const std::string& cell) {
        SplitCells(cell, ' ', words);
        return words.width > 1 &&
               std::all_of(words.cells.begin(), words.cells.end(), TextTable::IsNumber);
    };
    return cells.width > 1 && (separator != '\t' ||
                               std::none_of(cells.cells.begin(), cells.cells.end(), holdsNumbers));
}

/// The value of @p text if @p mark is its decimal mark, and any other marks part thousands.
std::optional<double>
ReadWithMark(std::string_view text, char mark)
{
    std::string_view grouping = mark == '.' ? ",' " : ".' ";
    std::size_t group = text.find_first_of(grouping);
    if (group == NONE && mark == '.')
    {
        return ToNumber(text);
    }
    std::size_t first = text.find_first_not_of("+-");
    if (group != NONE && (group == first || group > first + 3 || text[first] == '0'))
    {
        return std::nullopt;
    }
    std::string plain(text.substr(0, group));
    for (; group < text.size() && grouping.find(text[group]) != NONE; group += 4)
    {
        if (std::min(text.find_first_not_of(DIGITS, group + 1), text.size()) != group + 4)
        {
            return std::nullopt;
        }
        plain += text.substr(group + 1, 3);
    }
    plain += text.substr(std::min(group, text.size()));
    if (plain.find_first_of(grouping) != NONE ||
        (group != NONE && text.substr(0, text.find_first_of(grouping)).find(mark) != NONE))
    {
        return std::nullopt;
    }
    std::replace(plain.begin(), plain.end(), mark, '.');
    return ToNumber(plain);
}

/// Where the first word of a column's name ends.
std::size_t
FindEndOfWord(std::string_view name)
{
    return std::min(name.find_first_of(" _-([/%"), name.size());
}
} // namespace

std::optional<std::size_t>
TextRow::FindColumn(std::initializer_list<std::string_view> names) const
{
    auto isPlainEnding = [](std::string_view rest) {
        rest.remove_prefix(std::min(rest.find_first_not_of(" _-/"), rest.size()));
        return rest.empty() || rest == "id" || rest == "name" || rest.find_first_of("([%") == 0 ||
               ToTimeUnit(rest);
    };
    for (std::string_view name : names)
    {
        for (bool takesAnyEnding : {false, true})
        {
            for (std::size_t column = 0; column < cells.size(); ++column)
            {
                std::string cell = ToLower(cells[column]);
                std::size_t end = FindEndOfWord(cell);
                if (cell.compare(0, end, name) == 0 &&
                    (takesAnyEnding || isPlainEnding(std::string_view(cell).substr(end))))
                {
                    return column;
                }
            }
        }
    }
    return std::nullopt;
}

std::string
TextRow::GetUnit(std::size_t column) const
{
    std::string_view name = (*this)[column];
    name = name.substr(0, name.find_last_not_of(")]") + 1);
    std::size_t split = name.find_last_of(" _([");
    return split == NONE ? "" : std::string(name.substr(split + 1));
}

TextTable::TextTable(const TextFile& file)
    : m_file(file)
{
    FindSeparator();
    FindDecimalMark();
}

bool
TextTable::NextLine(std::string_view& line)
{
    std::string_view text = m_file.GetText();
    while (m_next.offset < text.size())
    {
        std::size_t end = std::min(text.find('\n', m_next.offset), text.size());
        line = text.substr(m_next.offset, end - m_next.offset);
        m_next = {end + 1, m_next.line + 1};
        if (line.size() > MAX_LINE_BYTES)
        {
            m_file.Fail(m_next.line, "is longer than the limit of 1 MiB");
        }
        if (IsComment(Trim(line)))
        {
            NoteCommentedRow(line);
        }
        else if (line.find_first_not_of(" \t,;|\"") != NONE)
        {
            line = line.substr(0, std::min(line.find(" # "), line.find("\t# ")));
            return true;
        }
    }
    return false;
}

void
TextTable::NoteCommentedRow(std::string_view line)
{
    if (m_dataWidth < 2 || line.substr(1, 1) == " " || line.find_first_of(DIGITS) == NONE)
    {
        return;
    }
    TextRow row;
    SplitCells(line, m_separator, row);
    if (row.cells.size() == m_dataWidth)
    {
        m_file.Note(Concat("line ",
                           m_next.line,
                           " begins with ",
                           Quote(row[0]),
                           ", so it and its like were taken as comments"));
        m_dataWidth = 0;
    }
}

void
TextTable::FindSeparator()
{
    std::vector<std::string_view> lines;
    for (std::string_view line; lines.size() < SAMPLE_LINES && NextLine(line);)
    {
        if (lines.empty() && line.size() == 5 &&
            ToLower(line.substr(0, 4)) == "sep=") // Excel's hint.
        {
            m_separator = line[4];
            m_first = m_next;
            return;
        }
        if (line.find_first_of(DIGITS) != NONE || lines.size() >= 2)
        {
            lines.push_back(line);
        }
        else
        {
            lines.emplace_back(); // Probably a title, which has no say.
        }
    }
    lines.erase(std::remove(lines.begin(), lines.end(), std::string_view()), lines.end());
    for (char separator : {'\t', ';', '|', ','})
    {
        std::size_t votes = std::count_if(lines.begin(), lines.end(), [&](std::string_view line) {
            return Separates(separator, line);
        });
        if (2 * votes > lines.size())
        {
            m_separator = separator;
            return;
        }
    }
}

void
TextTable::FindDecimalMark()
{
    Rewind();
    // Semicolons come from the lands of the decimal comma.
    bool hasCommas =
        m_separator == ';' || (m_file.GetText().find(',') != NONE &&
                               (m_separator != ',' || m_file.GetText().find('"') != NONE));
    bool hasAmbiguousComma = false;
    std::string ambiguousPoint;
    for (TextRow row; hasCommas && m_decimalMark == 0 && Next(row);)
    {
        for (std::string_view cell : row.cells)
        {
            if (std::count(cell.begin(), cell.end(), '.') >= 3)
            {
                continue; // An IP address.
            }
            cell = Trim(cell.substr(0, FindUnit(cell)));
            std::optional<double> withPoint = ReadWithMark(cell, '.');
            std::optional<double> withComma = ReadWithMark(cell, ',');
            if (withPoint.has_value() != withComma.has_value())
            {
                m_decimalMark = withPoint ? '.' : ',';
            }
            else if (withPoint != withComma)
            {
                hasAmbiguousComma = hasAmbiguousComma || cell.find(',') != NONE;
                ambiguousPoint = cell;
            }
        }
    }
    if (m_decimalMark == 0 && !hasAmbiguousComma)
    {
        m_decimalMark = '.';
        if (m_separator == ';' && !ambiguousPoint.empty())
        {
            m_file.Note("the point in " + Quote(ambiguousPoint) +
                        " was taken as a decimal point, not a thousands mark");
        }
    }
    Rewind();
}

bool
TextTable::Next(TextRow& row)
{
    for (std::string_view line; NextLine(line);)
    {
        row.line = m_next.line;
        SplitCells(line, m_separator, row);
        if (!row.cells.empty())
        {
            return true;
        }
    }
    return false;
}

void
TextTable::Rewind()
{
    m_next = m_first;
}

TextRow
TextTable::SkipPreamble(const std::function<bool(const TextRow&)>& isData,
                        const std::string& expected)
{
    Rewind();
    std::vector<TextRow> skipped;
    for (TextRow row; skipped.size() <= MAX_PREAMBLE_ROWS && Next(row); m_first = m_next)
    {
        if (isData(row))
        {
            Rewind();
            m_dataWidth = row.cells.size();
            TextRow header;
            for (const TextRow& other : skipped)
            {
                m_file.Note(Concat("line ", other.line, " was taken as a title or header"));
                header = other.cells.size() >= header.cells.size() ||
                                 other.cells.size() >= row.cells.size()
                             ? other
                             : header;
            }
            return header;
        }
        skipped.push_back(row);
    }
    m_file.Fail(skipped.empty() ? 0 : skipped[0].line, "expected " + expected);
}

bool
TextTable::IsNumber(std::string_view cell)
{
    return ReadWithMark(cell, '.') || ReadWithMark(cell, ',');
}

bool
TextTable::IsTime(std::string_view cell)
{
    std::size_t split = FindUnit(cell);
    return IsNumber(cell) ||
           (IsNumber(Trim(cell.substr(0, split))) && ToTimeUnit(cell.substr(split)));
}

double
TextTable::GetNumber(std::string_view text, std::size_t line, const char* what) const
{
    std::optional<double> number = ReadWithMark(text, m_decimalMark == ',' ? ',' : '.');
    if (number && m_decimalMark == 0 && number != ReadWithMark(text, ','))
    {
        m_file.Fail(line,
                    Concat(what,
                           " ",
                           Quote(text),
                           " may have a decimal mark or a thousands mark; write decimals with a "
                           "point, and no thousands marks"));
    }
    if (!number && IsNumber(text))
    {
        m_file.Fail(
            line,
            Concat(what, " ", Quote(text), " has another decimal mark than the numbers before it"));
    }
    if (!number)
    {
        m_file.Fail(line,
                    text.empty() ? Concat(what, " is missing")
                                 : Concat(what, " ", Quote(text), " is not a number"));
    }
    return *number;
}

double
TextTable::GetNumber(const TextRow& row, std::size_t column, const char* what) const
{
    return GetNumber(row[column], row.line, what);
}

void
TextTable::CheckWidth(const TextRow& header, const TextRow& row) const
{
    if (row.cells.size() > header.width)
    {
        m_file.Fail(row.line,
                    Concat("has ",
                           row.cells.size(),
                           " cells, but the header has ",
                           header.width,
                           "; remove any row names, and write decimals with a point"));
    }
}

std::optional<double>
TextTable::FindTimeUnit(std::string_view name)
{
    static const std::map<std::string, std::string> spellings{{"nanosecond", "ns"},
                                                              {"nano", "ns"},
                                                              {"microsecond", "us"},
                                                              {"micro", "us"},
                                                              {"usec", "us"},
                                                              {"\xC2\xB5s", "us"},
                                                              {"millisecond", "ms"},
                                                              {"milli", "ms"},
                                                              {"msec", "ms"},
                                                              {"second", "s"},
                                                              {"sec", "s"},
                                                              {"minute", "min"},
                                                              {"min", "min"},
                                                              {"hour", "h"},
                                                              {"hr", "h"},
                                                              {"day", "d"}};
    // The last word, or else its longest end that begins with a capital, as in timeMs.
    name = name.substr(0, name.find_last_not_of(")]") + 1);
    name.remove_prefix(name.size() - std::min<std::size_t>(name.size(), 100));
    for (std::size_t start = name.find_last_of(" _-([/") + 1; start < name.size();)
    {
        std::string word = ToLower(name.substr(start));
        for (const auto& [spelling, unit] : spellings)
        {
            if (word == spelling || word == spelling + "s")
            {
                return ToTimeUnit(unit);
            }
        }
        if (ToTimeUnit(word) && (start > 0 || word.size() > 1))
        {
            return ToTimeUnit(word); // But a column called y or h is an axis or a height.
        }
        do
        {
            ++start;
        } while (start < name.size() &&
                 !(name[start] >= 'A' && name[start] <= 'Z' && name[start - 1] >= 'a'));
    }
    return std::nullopt;
}

double
TextTable::GetTimeUnit(const TextRow& header, std::size_t column, double fallback) const
{
    std::optional<double> unit = FindTimeUnit(header[column]);
    if (!unit && header[column].find_first_of("([") != NONE)
    {
        m_file.Fail(header.line,
                    "the unit in " + Quote(header[column]) + " is none of us, ms, s, min, h and d");
    }
    return unit.value_or(fallback);
}

double
TextTable::GetSeconds(const TextRow& row, std::size_t column, const char* what, double unit) const
{
    std::string_view cell = row[column];
    std::size_t split = FindUnit(cell);
    std::optional<double> ownUnit =
        split > 0 && split < cell.size() ? ToTimeUnit(cell.substr(split)) : std::nullopt;
    return ownUnit ? GetNumber(Trim(cell.substr(0, split)), row.line, what) * *ownUnit
                   : GetNumber(row, column, what) * unit;
}

} // namespace ns3::overlay

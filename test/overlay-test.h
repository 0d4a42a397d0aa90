// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TEST_H
#define OVERLAY_TEST_H

#include "ns3/overlay-compat.h"
#include "ns3/overlay-input.h"
#include "ns3/test.h"

#include <functional>

/**
 * Defines a case of @p suite; the body follows in braces. Each case begins with fresh defaults,
 * run number 1 and an empty simulator.
 */
#define OVERLAY_TEST(suite, Name, description)                                                     \
    class Name : public ::ns3::overlay::test::Case                                                 \
    {                                                                                              \
      public:                                                                                      \
        Name()                                                                                     \
            : Case(description)                                                                    \
        {                                                                                          \
        }                                                                                          \
                                                                                                   \
      private:                                                                                     \
        void Check() override;                                                                     \
    };                                                                                             \
    const bool g_has##Name = (suite).Add(new Name);                                                \
    void Name::Check()

// ns-3's checks, with the expression as their message. They evaluate their arguments once.

#define EXPECT_TRUE(condition)                                                                     \
    Expect(static_cast<bool>(condition), #condition, "false", "true", __FILE__, __LINE__)
#define EXPECT_EQ(actual, expected)                                                                \
    Compare(actual, expected, std::equal_to<>(), #actual " == " #expected, __FILE__, __LINE__)
#define EXPECT_LE(actual, limit)                                                                   \
    Compare(actual, limit, std::less_equal<>(), #actual " <= " #limit, __FILE__, __LINE__)
#define EXPECT_GE(actual, limit)                                                                   \
    Compare(actual, limit, std::greater_equal<>(), #actual " >= " #limit, __FILE__, __LINE__)
#define EXPECT_NEAR(actual, expected, tolerance)                                                   \
    Compare(                                                                                       \
        actual,                                                                                    \
        expected,                                                                                  \
        [&](double x, double y) { return std::abs(x - y) <= (tolerance); },                        \
        #actual " == " #expected " +- " #tolerance,                                                \
        __FILE__,                                                                                  \
        __LINE__)
/// Expects @p statement to throw an InputError whose message holds @p words.
#define EXPECT_REFUSED(statement, words)                                                           \
    ExpectRefused([&] { statement; }, words, #statement, __FILE__, __LINE__)

namespace ns3::overlay::test
{

/// A suite in the file NAME-test-suite.cc must be called NAME.
class Suite : public TestSuite
{
  public:
    explicit Suite(const std::string& name)
        : TestSuite(name)
    {
    }

    bool Add(TestCase* testCase);
};

class Case : public TestCase
{
  protected:
    explicit Case(const std::string& description)
        : TestCase(description)
    {
    }

    virtual void Check() = 0;

    /// Write @p bytes to a temporary file. @return Its path.
    std::string WriteFile(const std::string& name, const std::string& bytes);

    /// Say what the checks that follow are about, for when one fails: a seed, or a table's row.
    void SetContext(std::string context)
    {
        m_context = std::move(context);
    }

    /**
     * Call @p check in a fresh simulator for the run numbers from 1 to @p count. OVERLAY_SEEDS=1000
     * or OVERLAY_SEEDS=7-9 chooses others. A failure names @p subject and its seed.
     * @return The number of seeds.
     */
    uint64_t ForEachSeed(uint64_t count,
                         const std::string& subject,
                         const std::function<void()>& check);

    /// @return @p holds, so that a case can stop where going on would make no sense.
    bool Expect(bool holds,
                const char* check,
                const std::string& actual,
                const std::string& limit,
                const char* file,
                int line);
    bool ExpectRefused(const std::function<void()>& statement,
                       const std::string& words,
                       const char* check,
                       const char* file,
                       int line);

    template <typename Actual, typename Limit, typename Relation>
    bool Compare(const Actual& actual,
                 const Limit& limit,
                 Relation holds,
                 const char* check,
                 const char* file,
                 int line)
    {
        return holds(Widen(actual), Widen(limit)) ||
               Expect(false, check, Concat(Widen(actual)), Concat(Widen(limit)), file, line);
    }

  private:
    /// Whole numbers of any type compare by value, and print as numbers.
    template <typename T>
    static decltype(auto) Widen(const T& value)
    {
        if constexpr (std::is_integral_v<T> || std::is_enum_v<T>)
        {
            return static_cast<long double>(static_cast<int64_t>(value));
        }
        else
        {
            return (value);
        }
    }

    void DoRun() final;
    /// Call @p check, and count an exception as a failure.
    void Attempt(const std::function<void()>& check);

    std::string m_context;
};

/// Run the simulation for @p time more.
void RunFor(const Time& time);
/// End the simulation and undo all changes to defaults, so that a case can run another.
void Restart(uint64_t runNumber = 1);

} // namespace ns3::overlay::test

#endif // OVERLAY_TEST_H

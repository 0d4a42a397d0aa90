// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_SQLITE_H
#define OVERLAY_SQLITE_H

#include "ns3/overlay-metrics.h"

#include <functional>
#include <memory>
#include <stdexcept>

struct sqlite3;
struct sqlite3_stmt;

namespace ns3::overlay
{

/// SQLite has refused something. The message names the file and the cause.
class DatabaseError : public std::runtime_error
{
  public:
    using std::runtime_error::runtime_error;
};

/// A connection to an SQLite file. Values reach SQL only as bound parameters.
class Database
{
  public:
    using Row = std::vector<Value>;

    /// A prepared statement. It must not outlive its connection.
    class Statement
    {
      public:
        Statement(const Database& database, const std::string& sql);

        /// Run it with one of @p values for each of its parameters. @return The rows that it gives.
        std::vector<Row> Run(const Value* values);
        std::size_t CountParameters() const;

      private:
        const Database& m_database;
        std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> m_statement;
    };

    enum Mode
    {
        READ_ONLY,
        READ_WRITE_CREATE
    };

    Database(const std::string& path, Mode mode);

    /// Run one statement, with one of @p values for each of its parameters.
    std::vector<Row> Query(const std::string& sql, const Row& values = {}) const;
    /// Run @p work as one transaction, which waits for all other users and is undone if it throws.
    void Transact(const std::function<void()>& work) const;
    /// Likewise, but do nothing while another connection is using the file.
    void TransactIfFree(const std::function<void()>& work) const;

    /// Give up on a lock after so many seconds. By default the wait has no end.
    void SetLongestWait(int seconds) const;

    const std::string& GetPath() const
    {
        return m_path;
    }

  private:
    /// Throw unless @p code tells of success.
    void Check(int code) const;
    /// Run @p work and commit, in the transaction that has been begun.
    void Complete(const std::function<void()>& work) const;

    std::string m_path;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> m_connection;
};

} // namespace ns3::overlay

#endif // OVERLAY_SQLITE_H

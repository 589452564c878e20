//! When a take was played.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime};

/// The last second of the year 9999.
const LATEST_S: u64 = 253_402_300_799;

/// A second in UTC. It is shown as its day: `2026-12-21`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date(u64);

impl Date {
    pub fn now() -> Self {
        Self::from_unix_s(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()))
    }

    pub fn from_unix_s(seconds: u64) -> Self {
        Self(seconds.min(LATEST_S))
    }

    pub fn unix_s(self) -> u64 {
        self.0
    }

    fn in_utc(self) -> NaiveDateTime {
        DateTime::from_timestamp(self.0 as i64, 0).unwrap_or_default().naive_utc()
    }

    /// `2026-12-21T08:49:01Z`.
    pub fn timestamp(self) -> String {
        format!("{self}T{}Z", self.in_utc().time())
    }

    /// Reads a [`Date::timestamp`], the same with another offset or none, or only its day.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let with_offset = text.parse::<DateTime<FixedOffset>>().map(|time| time.naive_utc());
        let time = with_offset.or(text.parse::<NaiveDateTime>()).or(text.parse::<NaiveDate>().map(Into::into)).ok()?;
        u64::try_from(time.and_utc().timestamp()).ok().filter(|&seconds| seconds <= LATEST_S).map(Self)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.in_utc().date())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_agree_with_the_calendar() {
        // From `date -u -d @SECONDS`.
        for (seconds, text) in [
            (0, "1970-01-01T00:00:00Z"),
            (951_868_799, "2000-02-29T23:59:59Z"),
            (4_107_542_400, "2100-03-01T00:00:00Z"),
            (LATEST_S, "9999-12-31T23:59:59Z"),
        ] {
            assert_eq!(Date::from_unix_s(seconds).timestamp(), text);
            assert_eq!(Date::parse(text), Some(Date::from_unix_s(seconds)));
        }
        assert_eq!(Date::parse("2100-02-29"), None);
        for text in ["1970-01-02", "1970-01-02 00:00:00Z", "1970-01-02T05:30:00+05:30", "1970-01-01T23:00:00-0100"] {
            assert_eq!(Date::parse(text), Some(Date::from_unix_s(86_400)), "{text}");
        }
    }
}

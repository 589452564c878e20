//! When a take was played.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

const DAY_S: u64 = 86_400;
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

    /// `2026-12-21T08:49:01Z`.
    pub fn timestamp(self) -> String {
        let seconds = self.0 % DAY_S;
        format!("{self}T{:02}:{:02}:{:02}Z", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }

    /// Reads a [`Date::timestamp`], or only its day.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let fields = text.trim_end_matches('Z').split(['-', 'T', ':']).map(|field| field.parse().ok());
        let (year, month, day, seconds) = match fields.collect::<Option<Vec<u64>>>()?[..] {
            [year, month, day] => (year, month, day, 0),
            [year, month, day, h @ 0..24, m @ 0..60, s @ 0..60] => (year, month, day, 3600 * h + 60 * m + s),
            _ => return None,
        };
        let real = (1970..=9999).contains(&year) && (1..=12).contains(&month);
        (real && (1..=days_in(year, month)).contains(&day)).then(|| {
            let earlier_months: u64 = (1..month).map(|month| days_in(year, month)).sum();
            Self((days_before(year) + earlier_months + day - 1) * DAY_S + seconds)
        })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let days = self.0 / DAY_S;
        let year = (1970..=1970 + days / 365).rfind(|&year| days_before(year) <= days).unwrap_or(1970);
        let (mut month, mut day) = (1, days - days_before(year));
        while day >= days_in(year, month) {
            day -= days_in(year, month);
            month += 1;
        }
        write!(f, "{year}-{month:02}-{:02}", day + 1)
    }
}

fn leap_days_through(year: u64) -> u64 {
    year / 4 - year / 100 + year / 400
}

/// From the start of 1970.
fn days_before(year: u64) -> u64 {
    365 * (year - 1970) + leap_days_through(year - 1) - leap_days_through(1969)
}

fn days_in(year: u64, month: u64) -> u64 {
    match month {
        2 => days_before(year + 1) - days_before(year) - 365 + 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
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
    }
}

//! A span of the day, which may pass midnight.

use chrono::NaiveTime;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Hours {
    from: NaiveTime,
    until: NaiveTime,
}

impl Hours {
    /// A span that ends where it begins is the whole day.
    pub(super) fn contains(&self, time: NaiveTime) -> bool {
        if self.from < self.until {
            (self.from..self.until).contains(&time)
        } else {
            !(self.until..self.from).contains(&time)
        }
    }
}

impl TryFrom<String> for Hours {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let time = |text: &str| match text.trim().replace('.', ":").as_str() {
            "24:00" => Some(NaiveTime::MIN),
            text => NaiveTime::parse_from_str(text, "%H:%M").ok(),
        };
        let span =
            text.split_once(['-', '–']).and_then(|(from, until)| Some(Self { from: time(from)?, until: time(until)? }));
        span.ok_or_else(|| format!("\"{text}\" is no span of hours; write one like \"18:00-09:00\""))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_holds_its_start_but_not_its_end_and_may_pass_midnight() {
        let hours_in = |text: &str| -> Vec<u32> {
            let span = Hours::try_from(text.to_owned()).unwrap();
            (0..24).filter(|&hour| span.contains(NaiveTime::from_hms_opt(hour, 0, 0).unwrap())).collect()
        };
        assert_eq!(hours_in("13:00-14:30"), [13, 14]);
        assert_eq!(hours_in("22.00 – 2:00"), [0, 1, 22, 23]);
        assert_eq!(hours_in("22:00-24:00"), [22, 23]);
        assert_eq!(hours_in("00:00-24:00").len(), 24);
        assert!(Hours::try_from("6pm-9am".to_owned()).is_err());
    }
}

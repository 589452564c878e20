//! Where a player says they are, no closer than a degree.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    latitude_deg: i8,
    longitude_deg: i16,
}

impl Place {
    /// Rounds to whole degrees, north and east.
    pub fn new(latitude_deg: f32, longitude_deg: f32) -> Self {
        Self {
            latitude_deg: latitude_deg.round().clamp(-90.0, 90.0) as i8,
            longitude_deg: ((longitude_deg.round() + 180.0).rem_euclid(360.0) - 180.0) as i16,
        }
    }

    pub fn latitude_deg(self) -> i8 {
        self.latitude_deg
    }

    pub fn longitude_deg(self) -> i16 {
        self.longitude_deg
    }
}

/// `52°N 1°W`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let north = if self.latitude_deg < 0 { 'S' } else { 'N' };
        let east = if self.longitude_deg < 0 { 'W' } else { 'E' };
        write!(f, "{}°{north} {}°{east}", self.latitude_deg.abs(), self.longitude_deg.abs())
    }
}

/// From `latitude,longitude`, as maps give them.
impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let degrees = |text: &str, most: f32| text.trim().parse().ok().filter(|degrees: &f32| degrees.abs() <= most);
        text.split_once(',')
            .and_then(|(north, east)| Some(Self::new(degrees(north, 90.0)?, degrees(east, 180.0)?)))
            .ok_or("give a place as degrees north and east, such as 52,-1")
    }
}

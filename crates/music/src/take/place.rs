//! Where a player says they are, no closer than a degree, and the world to show it on.

use std::fmt;
use std::str::FromStr;

use crate::choice::choices;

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

choices! {
    /// A part of the world, drawn with a few straight lines. Places near a border may fall on its other side.
    #[non_exhaustive]
    Region {
        Africa = ("africa", "Africa"),
        Asia = ("asia", "Asia"),
        Europe = ("europe", "Europe"),
        NorthAmerica = ("north-america", "North America"),
        Oceania = ("oceania", "Oceania"),
        SouthAmerica = ("south-america", "South America"),
    }
}

impl Region {
    pub fn of(place: Place) -> Self {
        match (place.latitude_deg, place.longitude_deg) {
            (..=25, ..=-125) | (..=-11, 110..) | (..=20, 141..) | (..=8, 134..) => Self::Oceania,
            (..=5, ..=-26) | (..=12, -77..=-26) => Self::SouthAmerica,
            (_, ..=-33) => Self::NorthAmerica,
            (..=35, ..=11) | (..=37, 0..=11) | (..=33, ..=25) | (..=31, ..=34) | (..=20, ..=39) | (..=12, ..=63) => {
                Self::Africa
            }
            (_, ..=26) | (41.., ..=60) => Self::Europe,
            _ => Self::Asia,
        }
    }
}

/// The world's coasts as lines of (longitude, latitude) in degrees, from Natural Earth. None crosses longitude 180.
pub fn land_outlines() -> Vec<Vec<(f32, f32)>> {
    let point = |pair: &str| {
        let (east, north) = pair.split_once(',')?;
        Some((east.parse().ok()?, north.parse().ok()?))
    };
    let lines = include_str!("../../../../assets/map/land.txt").lines();
    lines.map(|line| line.split(' ').filter_map(point).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cities_fall_in_their_regions() {
        for (region, cities) in [
            (Region::Africa, "30,31 37,10 -34,18 15,-17 2,45 -20,57"), // Cairo, Tunis, Cape Town, Dakar, Mogadishu, Port Louis
            (Region::Asia, "36,140 -6,107 25,47 32,35 40,33 55,83"), // Tokyo, Jakarta, Riyadh, Jerusalem, Ankara, Novosibirsk
            (Region::Europe, "64,-22 39,-9 38,24 56,38 36,15"),      // Reykjavik, Lisbon, Athens, Moscow, Valletta
            (Region::NorthAmerica, "61,-150 19,-99 9,-80 23,-82"),   // Anchorage, Mexico City, Panama, Havana
            (Region::Oceania, "-32,116 -37,175 -14,-172 -9,147"),    // Perth, Auckland, Apia, Port Moresby
            (Region::SouthAmerica, "5,-74 10,-67 -12,-77 -8,-35"),   // Bogotá, Caracas, Lima, Recife
        ] {
            cities.split(' ').for_each(|city| assert_eq!(Region::of(city.parse().unwrap()), region, "{city}"));
        }
    }

    #[test]
    fn coasts_pass_the_capes_and_have_no_borders_or_seams() {
        let outlines = land_outlines();
        let passes = |east: f32, north: f32| outlines.concat().iter().any(|at| (at.0 - east).hypot(at.1 - north) < 1.5);
        // The Cape of Good Hope and Cape Horn, and not Basel, where three countries meet.
        assert!(passes(18.5, -34.4) && passes(-67.3, -56.0) && !passes(7.6, 47.6));
        assert!(outlines.iter().flat_map(|line| line.windows(2)).all(|ends| (ends[0].0 - ends[1].0).abs() < 30.0));
    }
}

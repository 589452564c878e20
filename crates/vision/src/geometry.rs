//! Points, and the rotated squares that are cut out of a frame for a network.

use std::ops::{Add, Mul, Sub};

/// A place in the unmirrored frame: 0 to 1 from its left edge and from its top.
/// A landmark that is out of the picture lies beyond that range.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FramePoint {
    pub x: f32,
    pub y: f32,
}

/// Pixels to the right, down, and away from the camera. A pixel's centre lies at a half.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

impl Point {
    pub const fn flat(x: f32, y: f32) -> Self {
        Self { x, y, z: 0.0 }
    }

    /// Reads a network's output of x, y, z triples.
    pub fn triples(values: &[f32]) -> impl Iterator<Item = Self> {
        let (triples, _) = values.as_chunks();
        triples.iter().map(|&[x, y, z]| Self { x, y, z })
    }

    pub fn mean(points: impl IntoIterator<Item = Self>) -> Self {
        let add = |(sum, count), point| (sum + point, count + 1.0);
        let (sum, count) = points.into_iter().fold((Self::default(), 0.0), add);
        sum * (1.0 / count)
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    /// The length as the camera sees it, without depth.
    pub fn flat_length(self) -> f32 {
        self.x.hypot(self.y)
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(f32::MIN_POSITIVE))
    }

    pub fn flat_unit(self) -> Self {
        Self::flat(self.x, self.y).unit()
    }

    /// Turned a quarter clockwise in the picture: right becomes down.
    pub fn quarter_turn(self) -> Self {
        Self::flat(-self.y, self.x)
    }

    pub fn in_frame(self, frame_size: Self) -> FramePoint {
        FramePoint { x: self.x / frame_size.x, y: self.y / frame_size.y }
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Point {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

/// The unit vector of a level rectangle's top edge.
pub(crate) const LEVEL: Point = Point::flat(1.0, 0.0);

/// A rotated rectangle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub centre: Point,
    /// The unit vector along its top edge.
    pub across: Point,
    pub width: f32,
    pub height: f32,
}

impl Rect {
    /// The smallest rectangle that holds the points and has its top edge along `across`.
    pub fn around(points: impl IntoIterator<Item = Point>, across: Point) -> Self {
        let across = across.flat_unit();
        let down = across.quarter_turn();
        let [mut left, mut top, mut right, mut bottom] = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
        for point in points {
            let (x, y) = (point.dot(across), point.dot(down));
            (left, right) = (left.min(x), right.max(x));
            (top, bottom) = (top.min(y), bottom.max(y));
        }
        Self {
            centre: across * left.midpoint(right) + down * top.midpoint(bottom),
            across,
            width: right - left,
            height: bottom - top,
        }
    }

    pub fn longer_side(self) -> f32 {
        self.width.max(self.height)
    }

    /// A square on the same centre, `factor` times the longer side.
    pub fn square(self, factor: f32) -> Self {
        let side = self.longer_side() * factor;
        Self { width: side, height: side, ..self }
    }

    pub fn turned_to(self, across: Point) -> Self {
        Self { across: across.flat_unit(), ..self }
    }

    /// Moved toward its own top edge.
    pub fn raised(self, heights: f32) -> Self {
        Self { centre: self.centre - self.across.quarter_turn() * (heights * self.height), ..self }
    }

    /// Where a point lies that is given on a grid of `cells` by `cells` laid over the rectangle.
    pub fn place(self, point: Point, cells: usize) -> Point {
        let unit = point * (1.0 / cells as f32);
        let flat = self.centre
            + self.across * ((unit.x - 0.5) * self.width)
            + self.across.quarter_turn() * ((unit.y - 0.5) * self.height);
        Point { z: unit.z * self.width, ..flat }
    }

    /// The same for a rectangle that is given on a grid over this square.
    pub fn place_rect(self, rect: Self, cells: usize) -> Self {
        let scale = self.width / cells as f32;
        Self {
            centre: self.place(rect.centre, cells),
            across: self.across * rect.across.x + self.across.quarter_turn() * rect.across.y,
            width: rect.width * scale,
            height: rect.height * scale,
        }
    }

    /// Intersection over union, taking both rectangles as level.
    pub fn overlap(self, other: Self) -> f32 {
        let apart = self.centre - other.centre;
        let shared = |a: f32, b: f32, apart: f32| (a.midpoint(b) - apart.abs()).min(a.min(b)).max(0.0);
        let both = shared(self.width, other.width, apart.x) * shared(self.height, other.height, apart.y);
        both / (self.width * self.height + other.width * other.height - both)
    }
}

//! Numbers on their way from text to the kernel.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use fixed::types::I64F64;
use lockstride::math::Angle;
use lockstride::{Fx, Vec2, limits};
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};

/// A number in fixed point that is wide enough for a survey's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Number(I64F64);

/// The largest magnitude of a `Number`, small enough that a sum of two cannot overflow.
const MAX_MAGNITUDE: I64F64 = I64F64::from_bits(1 << (64 + 50));

/// A point in the map's own coordinates.
pub(crate) type Xy = [Number; 2];

impl Number {
    /// Parsing a float is correctly rounded everywhere, and nothing is computed with it.
    pub fn from_float(value: f64) -> Result<Self, String> {
        let number =
            I64F64::checked_from_num(value).filter(|number| number.unsigned_abs() < MAX_MAGNITUDE);
        number.map(Self).ok_or_else(|| format!("{value:e} is not a usable number"))
    }

    /// `self · by / over`, saturating.
    pub fn scaled(self, by: Self, over: Self) -> Self {
        let product = self.0.saturating_mul(by.0).checked_div(over.0).unwrap_or(I64F64::MAX);
        Self(product.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
    }

    pub fn whole(value: i64) -> Self {
        Self(I64F64::from_num(value).clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
    }

    pub fn floor(self) -> i64 {
        self.0.to_num()
    }

    pub fn half(self) -> Self {
        Self(self.0 / 2)
    }

    /// The angle of this many degrees.
    pub fn angle(self) -> Angle {
        Angle::from_degrees(Fx::from_num(self.0 % 360))
    }

    /// Rounds to the kernel's `Fx`. The error names `key`.
    pub fn fixed(self, key: &str) -> Result<Fx, String> {
        let rounded = Fx::checked_from_num(self.0 + I64F64::from_num(Fx::DELTA) / 2);
        rounded.ok_or_else(|| format!("{key} is {self}, which is out of range"))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_num::<f64>().fmt(f)
    }
}

impl From<Fx> for Number {
    fn from(value: Fx) -> Self {
        Self(value.into())
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self(value.into())
    }
}

macro_rules! saturating {
    ($($operator:ident $name:ident $method:ident;)*) => {$(
        impl $operator for Number {
            type Output = Self;

            fn $name(self, other: Self) -> Self {
                Self(self.0.$method(other.0).clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
            }
        }
    )*};
}

saturating! {
    Add add saturating_add;
    Sub sub saturating_sub;
    Mul mul saturating_mul;
}

impl FromStr for Number {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::from_float(text.parse().map_err(|_| format!("`{text}` is not a number"))?)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        struct Either;

        impl Visitor<'_> for Either {
            type Value = Number;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Number, E> {
                self.visit_f64(value as f64)
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<Number, E> {
                Number::from_float(value).map_err(E::custom)
            }
        }

        source.deserialize_any(Either)
    }
}

/// A list of exactly `N` numbers. A plain array would silently drop any extra ones.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Vec<Number>")]
pub(crate) struct Exactly<const N: usize>(pub [Number; N]);

impl Exactly<2> {
    pub fn fixed(self, key: &str) -> Result<[Fx; 2], String> {
        Ok([self.0[0].fixed(key)?, self.0[1].fixed(key)?])
    }
}

impl<const N: usize> TryFrom<Vec<Number>> for Exactly<N> {
    type Error = String;

    fn try_from(numbers: Vec<Number>) -> Result<Self, String> {
        numbers
            .try_into()
            .map(Self)
            .map_err(|numbers: Vec<_>| format!("expected {N} numbers, found {}", numbers.len()))
    }
}

/// The whole metres that are taken off every coordinate, to bring a scene near zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin(pub [i64; 2]);

impl Origin {
    /// Zero for a scene that lies well within the kernel's range, and otherwise its middle.
    pub fn of(points: impl Iterator<Item = Xy> + Clone) -> Self {
        Self([0, 1].map(|axis| {
            let metres = points.clone().map(|point| point[axis].0.to_num::<i64>());
            let (least, most) = (metres.clone().min().unwrap_or(0), metres.max().unwrap_or(0));
            if least.abs().max(most.abs()) < limits::COORDINATE / 2 {
                0
            } else {
                least.midpoint(most)
            }
        }))
    }

    pub fn place(self, point: Xy) -> Result<Vec2, String> {
        let part = |axis: usize| {
            let local = Number(point[axis].0 - I64F64::from_num(self.0[axis])).fixed("").ok();
            local.filter(|local| local.unsigned_abs() <= limits::COORDINATE).ok_or_else(|| {
                let [x, y] = self.0;
                format!(
                    "({}, {}) is more than {} m from the scene's middle, ({x}, {y})",
                    point[0],
                    point[1],
                    limits::COORDINATE
                )
            })
        };
        Ok(Vec2 { x: part(0)?, y: part(1)? })
    }

    pub fn places(self, points: &[Xy]) -> Result<Vec<Vec2>, String> {
        points.iter().map(|&point| self.place(point)).collect()
    }
}

//! The float libraries that the kernel is measured beside.

mod dodgy;
mod landmass;

pub use dodgy::Dodgy;
pub use landmass::Landmass;

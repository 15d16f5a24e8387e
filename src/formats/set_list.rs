//! Set lists: songs in order, each with its scenes, and those with their zones.

mod comments;
mod migrate;
mod model;
mod program_select;
mod read;
mod tables;
mod write;

pub use model::{MOST_SCENES, MOST_TRACKS, Scene, SetList, Song, Track, Zone, file_name};
pub use program_select::ProgramSelect;
pub use read::parse;
pub use write::write;

/// The version that this build writes, and the newest that it reads.
const FORMAT: i64 = 2;

#[cfg(test)]
mod tests;

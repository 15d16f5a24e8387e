//! What is built in and what is in the user's folder: finding it, loading it and saving it safely.

pub mod backing;
pub mod bundle;
pub mod catalog;
pub mod drafts;
pub mod entry;
pub mod factory;
pub mod files;
mod folder;
pub mod fonts;
pub mod import;
pub mod missing;
mod names;
pub mod output;
pub mod partial;
pub mod presets;
pub mod programs;
pub mod renames;
pub mod samples;
pub mod scenes;
pub mod set_lists;
pub mod settings;
pub mod songs;
pub mod sounds;
pub mod temperaments;
pub mod themes;
pub mod tour;
pub mod tracks;
pub mod tunings;
pub mod wav_writer;
pub mod waves;

pub use folder::Folder;

#[cfg(test)]
mod tests;

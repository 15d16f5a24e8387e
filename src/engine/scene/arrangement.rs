//! A scene with its sounds loaded: all that an engine needs to build it.

use std::sync::Arc;

use crate::engine::event::{Port, Ports};
use crate::engine::song::Song;
use crate::engine::sound::Sound;
use crate::patch::{Tempo, ZoneSetting, ZoneSettings};

#[derive(Clone, Debug, PartialEq)]
pub struct Arrangement {
    /// Never empty.
    pub zones: Vec<ZoneSound>,
    /// Or else the first zone's.
    pub tempo: Option<f32>,
    /// To a bar, or else as the master section has it.
    pub beats: Option<f32>,
    /// On top of the master's.
    pub click_db: f32,
    pub semitones: f32,
    /// What the transport plays here. A lone preset has none.
    pub song: Option<Arc<Song>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ZoneSound {
    pub sound: Sound,
    pub settings: ZoneSettings,
    /// Part of the name of the MIDI inputs that play it; empty for all.
    pub device: String,
}

/// What plays a part, and where it stands in the mix.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub settings: ZoneSettings,
    pub ports: Ports,
    pub semitones: f32,
    pub silenced: bool,
}

impl From<&Sound> for Arrangement {
    fn from(sound: &Sound) -> Self {
        let zone = ZoneSound { sound: sound.clone(), settings: ZoneSettings::default(), device: String::new() };
        Self { zones: vec![zone], tempo: None, beats: None, click_db: 0.0, semitones: 0.0, song: None }
    }
}

impl Arrangement {
    /// Whether they differ at most in their songs.
    pub fn sounds_like(&self, other: &Self) -> bool {
        let Self { zones, tempo, beats, click_db, semitones, song: _ } = self;
        (zones, tempo, beats, click_db, semitones)
            == (&other.zones, &other.tempo, &other.beats, &other.click_db, &other.semitones)
    }

    /// What plays its song's MIDI file: a font, or else these zones. A song's transposition is only for the keys.
    pub fn for_sequence(&self, song: &Song) -> Option<Self> {
        let semitones = if song.is_scenes_own { self.semitones } else { 0.0 };
        Some(song.sequence.as_ref()?.sound.as_ref().map_or_else(|| Self { semitones, ..self.clone() }, Self::from))
    }

    pub fn bpm(&self) -> f32 {
        self.tempo.unwrap_or(self.zones[0].sound.patch.values[Tempo::Bpm])
    }

    /// The computer's keys and a file reach every zone, so that a set can be rehearsed with either.
    pub fn placements(&self, inputs: &[(Port, String)]) -> impl Iterator<Item = Placement> {
        let has_solo = self.zones.iter().any(|zone| zone.settings.is_on(ZoneSetting::Solo));
        self.zones.iter().map(move |ZoneSound { settings, device, .. }| {
            let named = inputs.iter().filter(|(_, name)| name.to_lowercase().contains(&device.to_lowercase()));
            let ports = named.map(|(port, _)| *port).chain([Port::KEYS, Port::FILE, Port::BACKING]);
            Placement {
                settings: *settings,
                ports: if device.is_empty() { Ports::ALL } else { ports.collect() },
                semitones: self.semitones + 12.0 * settings[ZoneSetting::Octave],
                silenced: settings.is_on(ZoneSetting::Mute) || (has_solo && !settings.is_on(ZoneSetting::Solo)),
            }
        })
    }
}

/// The place of the scene that a program picks. Keyboards send the bank numbers of their own sounds,
/// so a bank beyond the list means the first.
pub fn scene_of(program: usize, scenes: usize) -> usize {
    if program - program % 128 < scenes { program } else { program % 128 }
}

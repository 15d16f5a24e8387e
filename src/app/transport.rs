//! The transport as the app knows it: cues for it, where it stands, and tapping along with it.

use super::App;
use super::task::Task;
use super::update::{Advice, Level};
use crate::devices::audio::{Cue, Motion, TransportStatus};
use crate::text::count;

/// After this many taps, a tempo this near a whole number is taken for that.
const SURE_TAPS: usize = 8;
const NEAR_BPM: f64 = 0.3;

#[derive(Default)]
pub struct Transport {
    status: TransportStatus,
    tapping: Option<Tapping>,
}

/// Taps on the beat, from the first of bar 1 on, in seconds into the files.
struct Tapping {
    taps: Vec<f64>,
    /// The song's, if it has one already.
    bpm: Option<f64>,
}

impl Tapping {
    /// The time of the first beat, and the tempo. Each tap counts alike, so their errors cancel.
    fn fit(&self) -> (f64, Option<f64>) {
        let (first, count) = (self.taps[0], self.taps.len() as f64);
        let slope = || {
            let offsets = (0..self.taps.len()).map(|index| index as f64 - (count - 1.0) / 2.0);
            offsets.clone().zip(&self.taps).map(|(offset, tap)| offset * tap).sum::<f64>()
                / offsets.map(|offset| offset * offset).sum::<f64>()
        };
        let tidy = |bpm: f64| {
            if self.taps.len() >= SURE_TAPS && (bpm - bpm.round()).abs() < NEAR_BPM {
                bpm.round()
            } else {
                (100.0 * bpm).round() / 100.0
            }
        };
        let Some(bpm) =
            self.bpm.or((count > 1.0).then(|| tidy(60.0 / slope())).filter(|bpm| bpm.is_finite() && *bpm > 0.0))
        else {
            return (first, None);
        };
        let beat = 60.0 / bpm;
        (self.taps.iter().map(|tap| tap - ((tap - first) / beat).round() * beat).sum::<f64>() / count, Some(bpm))
    }
}

impl App {
    pub fn transport(&self) -> &TransportStatus {
        &self.transport.status
    }

    pub fn is_tapping_along(&self) -> bool {
        self.transport.tapping.is_some()
    }

    /// Takes the latest look at the transport.
    pub fn follow_transport(&mut self, status: TransportStatus) {
        let (bar, was_running) = (self.reached_bar(), self.transport.status.motion == Motion::Running);
        self.transport.tapping.take_if(|_| was_running && status.motion != Motion::Running);
        self.transport.status = status;
        if self.reached_bar() != bar {
            self.store_bookmark();
        }
    }

    /// Where a start after a crash is to wait.
    pub(super) fn reached_bar(&self) -> Option<u32> {
        let status = &self.transport.status;
        let has_files = status.song.as_ref().is_some_and(|song| song.end.is_some());
        status.bar().filter(|&bar| has_files && bar > 1 && status.motion != Motion::Stopped).map(i32::unsigned_abs)
    }

    /// A song with no file still starts, for its click, its clock and its scenes.
    pub(super) fn cue(&mut self, cue: Cue) {
        let is_running =
            self.transport.status.motion == Motion::Running || self.devices.readings().file_seconds.is_some();
        let starts = cue == Cue::Start || (!is_running && matches!(cue, Cue::StartOrStop | Cue::PlayOrPause));
        let open = self.set_list.as_ref().filter(|open| !open.list().songs.is_empty());
        match open.map(|open| (open.has_backing(), open.missing_backing())).filter(|_| starts) {
            Some((_, Some(why))) => self.out.warn(format!("a backing file cannot play: {why}")),
            Some((false, _)) => self.out.say(Level::Info, "The song runs with no backing file", Advice::NameBacking),
            None if starts => self.out.say(Level::Info, "There is no song to start", Advice::OpenSetList),
            _ => {}
        }
        self.out.task(Task::Transport(cue));
    }

    /// Begins by starting the song from the top.
    pub(super) fn toggle_tapping_along(&mut self) {
        let Some(song) = self.transport.status.song.clone().filter(|song| song.end.is_some() && !song.is_scenes_own)
        else {
            return self.out.say(Level::Info, "The song has no backing file to tap along with", Advice::NameBacking);
        };
        if self.transport.tapping.take().is_none() {
            let has_tempo = song.sequence.is_some()
                || self
                    .set_list()
                    .is_some_and(|open| open.list().tempo_of(open.list().scenes_of(song.number).start).is_some());
            self.transport.tapping =
                Some(Tapping { taps: Vec::new(), bpm: has_tempo.then_some(song.grid.first().bpm) });
            self.out.task(Task::Transport(Cue::Start));
            self.out.say(Level::Info, "Tap each beat, from the first beat of bar 1 on", Advice::TapAlong);
        }
    }

    pub(super) fn tap(&mut self) {
        let Transport { status, tapping } = &mut self.transport;
        match (status.song.as_ref().filter(|_| status.motion == Motion::Running), tapping) {
            (Some(song), Some(tapping)) => {
                tapping.taps.push(status.seconds - song.speed * f64::from(self.devices.latency_ms()) / 1000.0);
                let ((first_beat, bpm), taps) = (tapping.fit(), count(tapping.taps.len(), "tap"));
                let found = bpm.filter(|_| tapping.bpm.is_none());
                self.set_first_beat(first_beat, found);
                let tempo = found.map(|bpm| format!(", {bpm} bpm")).unwrap_or_default();
                self.out.hint(format!("{taps}: first beat at {first_beat:.3} s{tempo}"));
            }
            (Some(song), None) if song.end.is_some() => self.out.hint("The backing sets the tempo while it runs"),
            _ => match self.performance.tap(self.now) {
                Some(bpm) => self.set_tapped_tempo(bpm),
                None => self.out.hint("Tap again, on the beat"),
            },
        }
    }
}

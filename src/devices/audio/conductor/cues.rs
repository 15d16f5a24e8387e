//! What each cue means, and how the transport follows a change of scene or an edit.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::runs::{ConductorEvent, Feeding, Onset, Run, Runs};
use super::status::{Motion, TransportStatus};
use crate::devices::Notifier;
use crate::devices::audio::link::Link;
use crate::engine::Song;

/// Further into a section than this, a step back goes to its own start.
const SECTION_GRACE_SECONDS: f64 = 2.0;
const SHORTEST_LOOP_SECONDS: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue {
    /// From the top, with the count-in.
    Start,
    Stop,
    StartOrStop,
    PlayOrPause,
    Rewind,
    Bars(i32),
    Sections(i32),
    LoopSection,
    /// The start of a loop, then its end, and then the loop is over.
    Mark,
    /// Pauses at the start of a bar.
    WaitAt(u32),
}

pub struct Steering {
    runs: Runs,
    /// The song that the rest is about, and the scene that was last seen playing.
    song: Option<Arc<Song>>,
    scene: usize,
    paused: Option<f64>,
    looped: Option<[f64; 2]>,
    mark: Option<f64>,
    /// These count from where a run is, so they wait until the latest has begun.
    waiting: VecDeque<Cue>,
}

impl Steering {
    pub fn new(link: &Link, feeding: Feeding, troubles: Sender<String>, tell: Notifier<ConductorEvent>) -> Self {
        let (song, scene, paused, looped, mark, waiting) = Default::default();
        Self { runs: Runs::new(link, feeding, troubles, tell), song, scene, paused, looped, mark, waiting }
    }

    pub fn status(&self) -> TransportStatus {
        let motion = match (&self.runs.current, self.paused) {
            (Some(_), _) => Motion::Running,
            (_, Some(_)) => Motion::Paused,
            _ => Motion::Stopped,
        };
        let seconds = self.song.as_ref().map_or(0.0, |song| self.seconds(song));
        TransportStatus {
            song: self.song.clone(),
            motion,
            seconds,
            looped: self.looped,
            mark: self.mark,
            waveform: None,
        }
    }

    /// Returns whether a song is running.
    pub fn poll(&mut self) -> bool {
        let (situation, ended) = self.runs.follow();
        if let Some(run) = ended {
            // One that was silenced can be taken up where it was.
            self.paused = Some(run.seconds()).filter(|&seconds| run.song.end.is_some_and(|end| seconds < end - 0.01));
        }
        let has_left = std::mem::replace(&mut self.scene, situation.scene) != situation.scene;
        match (self.runs.current.as_ref().map(|run| run.song.clone()), situation.song) {
            (Some(own), song) if own.is_scenes_own => {
                if has_left && own.sequence.is_none() && song.is_none_or(|song| song.grid != own.grid) {
                    self.runs.link.stop_leading();
                }
            }
            (_, Some(song)) if self.song.as_ref().is_some_and(|old| old.is_version_of(&song)) => {
                self.follow_edit(song, has_left);
            }
            (_, song) => {
                self.stop();
                (self.song, self.looped, self.mark) = (song, None, None);
            }
        }
        while let Some(cue) =
            self.waiting.front().copied().filter(|_| self.runs.current.as_ref().is_none_or(Run::has_begun))
        {
            self.waiting.pop_front();
            self.carry_out(cue);
        }
        self.runs.current.is_some()
    }

    pub fn obey(&mut self, cue: Cue) {
        self.poll();
        match cue {
            Cue::Stop | Cue::StartOrStop if self.runs.link.stop_file() && self.runs.current.is_none() => {}
            Cue::Bars(_) | Cue::LoopSection | Cue::Mark => {
                self.waiting.push_back(cue);
                self.poll();
            }
            _ => {
                self.waiting.clear();
                self.carry_out(cue);
            }
        }
    }

    fn carry_out(&mut self, cue: Cue) {
        let (Some(song), is_running) = (self.song.clone(), self.runs.current.is_some()) else { return };
        match cue {
            Cue::Stop => self.stop(),
            Cue::StartOrStop if is_running => self.stop(),
            Cue::Start | Cue::StartOrStop => {
                // A scene's own file plays on in other scenes, until one of those starts its own.
                let plays_on = is_running && song.is_scenes_own;
                if let Some(song) = self.runs.link.situation().song.filter(|new| !plays_on || new.end.is_some()) {
                    self.song = Some(song.clone());
                    self.play(song.start(), song, Onset::Jump);
                }
            }
            Cue::PlayOrPause if is_running => self.paused = self.runs.stop().map(|run| run.seconds()),
            Cue::PlayOrPause => self.play(self.seconds(&song), song, Onset::Jump),
            Cue::Rewind => self.go_to_section(song, 0),
            Cue::Bars(steps) => self.step_bars(song, steps),
            Cue::Sections(steps) => self.step_sections(song, steps),
            Cue::LoopSection if self.looped.is_some() => self.set_loop(song, None),
            Cue::LoopSection => match song.bounds(song.section_at(self.seconds(&song)).unwrap_or(0)) {
                (start, Some(end)) if end - start > SHORTEST_LOOP_SECONDS => self.set_loop(song, Some([start, end])),
                _ => self.hint("This scene has no end to loop at; give the next one a bar"),
            },
            Cue::Mark => self.mark(song),
            Cue::WaitAt(bar) => self.paused = Some(song.grid.seconds_of_bar(bar.into())),
        }
    }

    /// While stopped, the song stands at the bar of the playing scene.
    fn seconds(&self, song: &Song) -> f64 {
        let of_scene =
            || song.sections.iter().skip(1).find(|section| section.scene == self.scene).map(|section| section.seconds);
        self.runs.current.as_ref().map(Run::seconds).or(self.paused).or_else(of_scene).unwrap_or(song.start())
    }

    fn play(&mut self, from: f64, song: Arc<Song>, onset: Onset) {
        self.runs.link.stop_file();
        self.paused = None;
        self.runs.start(song, from, self.looped, onset);
    }

    fn stop(&mut self) {
        self.runs.stop();
        self.paused = None;
    }

    /// A run goes on at the same place: in the files, or with none in the bar.
    fn follow_edit(&mut self, song: Arc<Song>, has_left_scene: bool) {
        match &self.runs.current {
            Some(run) if !run.has_begun() => return,
            Some(run) if !Arc::ptr_eq(&run.song, &song) && run.song != song => {
                let (join, seconds) = run.join();
                let from =
                    if song.end.is_some() { seconds } else { song.grid.seconds_of_bar(run.song.grid.bar_at(seconds)) };
                self.play(from, song.clone(), Onset::Join(join));
            }
            Some(_) => {}
            None => {
                let is_elsewhere =
                    |paused: &mut f64| song.section_at(*paused).is_some_and(|at| song.sections[at].scene != self.scene);
                let has_a_bar = song.sections.iter().any(|section| section.scene == self.scene);
                self.paused
                    .take_if(|paused| has_left_scene && (song.is_scenes_own || (has_a_bar && is_elsewhere(paused))));
            }
        }
        self.song = Some(song);
    }

    /// A running song keeps its place in the bar, so the beat never stumbles.
    fn step_bars(&mut self, song: Arc<Song>, steps: i32) {
        let join = self.runs.current.as_ref().map(Run::join);
        let now = song.grid.bar_at(join.map_or_else(|| self.seconds(&song), |(_, seconds)| seconds));
        let bar = match join {
            Some(_) => now + f64::from(steps),
            None if steps < 0 => (now - 1e-3).ceil() + f64::from(steps),
            None => now.floor() + f64::from(steps),
        };
        let to = song.grid.seconds_of_bar(bar).max(song.start());
        if song.end.is_none_or(|end| to < end) {
            self.leave_loop_for(to);
            match join {
                Some((join, _)) => self.play(to, song, Onset::JumpAt(join)),
                None => self.paused = Some(to),
            }
        }
    }

    fn step_sections(&mut self, song: Arc<Song>, steps: i32) {
        let seconds = self.seconds(&song);
        let Some(section) = song.section_at(seconds) else {
            return self.hint("No scene of this song has a bar");
        };
        let is_well_into = steps < 0 && seconds > song.bounds(section).0 + SECTION_GRACE_SECONDS;
        let wanted = section.saturating_add_signed(steps as isize + isize::from(is_well_into));
        if wanted < song.sections.len() {
            self.go_to_section(song, wanted);
        }
    }

    /// The first begins with the count-in.
    fn go_to_section(&mut self, song: Arc<Song>, section: usize) {
        let to = if section == 0 { song.start() } else { song.bounds(section).0 };
        self.leave_loop_for(to);
        if self.runs.current.is_some() {
            return self.play(to, song, Onset::Jump);
        }
        self.paused = None;
        let entered = song
            .sections
            .get(section)
            .filter(|section| section.scene != self.scene)
            .and_then(|section| self.runs.link.go_to(section.scene));
        if let Some(entered) = entered {
            self.scene = entered.scene;
            (self.runs.tell)(ConductorEvent::Entered(entered));
        }
    }

    fn leave_loop_for(&mut self, seconds: f64) {
        self.looped.take_if(|[_, end]| seconds > *end - 1e-3);
    }

    fn mark(&mut self, song: Arc<Song>) {
        let here = song.grid.nearest_beat(self.seconds(&song));
        match self.mark.take() {
            _ if self.looped.is_some() => self.set_loop(song, None),
            Some(mark) if (here - mark).abs() > SHORTEST_LOOP_SECONDS => {
                self.set_loop(song, Some([mark.min(here), mark.max(here)]));
            }
            Some(_) => {}
            None => self.mark = Some(here),
        }
    }

    /// A run that is past the end already goes on as far past the start, and so stays in time.
    fn set_loop(&mut self, song: Arc<Song>, looped: Option<[f64; 2]>) {
        (self.looped, self.mark) = (looped, None);
        match (self.runs.current.as_ref().map(Run::join), looped) {
            (Some((join, seconds)), Some([start, end])) if seconds >= end => {
                self.play(start + (seconds - end) % (end - start), song, Onset::JumpAt(join));
            }
            (Some((join, seconds)), _) => self.play(seconds, song, Onset::Join(join)),
            (None, _) => {}
        }
    }

    fn hint(&self, text: &'static str) {
        (self.runs.tell)(ConductorEvent::Hint(text));
    }
}

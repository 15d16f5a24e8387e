//! Plays a file on the audio thread: the one that `--play` names, or a scene's backing.

use super::meters::Meters;
use crate::dsp::Frame;
use crate::engine::{Backing, Engine, Player, Scene};

pub struct Track {
    player: Player,
    /// What plays the notes. The engine has it while this track is the current one.
    scene: Option<Box<Scene>>,
    is_scenes: bool,
}

impl Track {
    #[allow(clippy::unnecessary_box_returns, reason = "the audio thread passes it on, and must not allocate")]
    pub fn new(backing: &Backing, is_scenes: bool, rate: u32, from_seconds: f64) -> Box<Self> {
        let backing = backing.resumed(from_seconds);
        let scene = backing.sound.as_ref().map(|sound| Scene::new(&sound.into(), &[], rate));
        Box::new(Self { player: Player::new(backing.score, rate, from_seconds), scene, is_scenes })
    }
}

/// Only another thread can build a scene, so a file asks for one and waits.
#[derive(Clone, Copy, Default)]
enum Programs {
    #[default]
    Ignored,
    Followed,
    Awaited,
    Changed,
}

#[derive(Default)]
pub struct FilePlayer {
    track: Option<Box<Track>>,
    /// The next track, which waits until the last one has faded out.
    cued: Option<Box<Track>>,
    is_running: bool,
    programs: Programs,
}

impl FilePlayer {
    /// Stops what plays, and starts any `next`. Returns a track that never began, to be freed.
    pub fn cue(&mut self, next: Option<Box<Track>>, engine: &mut Engine) -> Option<Box<Track>> {
        if self.track.is_some() {
            engine.end_file();
        }
        self.is_running = false;
        std::mem::replace(&mut self.cued, next)
    }

    /// Returns the track that the cued one has replaced, to be freed.
    pub fn advance(&mut self, engine: &mut Engine) -> Option<Box<Track>> {
        let mut next = self.cued.take_if(|_| engine.backing_is_silent())?;
        let scene = engine.set_backing_scene(next.scene.take());
        self.is_running = true;
        let mut old = self.track.replace(next)?;
        old.scene = scene;
        Some(old)
    }

    pub fn plays_a_scenes(&self) -> bool {
        self.cued.as_ref().or(self.track.as_ref()).is_some_and(|track| track.is_scenes)
    }

    /// Whether a file waits at its program changes. One that is waiting goes on.
    pub fn follow_programs(&mut self, follow: bool) {
        self.programs = match self.programs {
            _ if !follow => Programs::Ignored,
            Programs::Awaited => Programs::Changed,
            _ => Programs::Followed,
        };
    }

    pub fn render(&mut self, engine: &mut Engine, out: &mut [Frame], meters: &Meters) {
        let Some(track) = self.track.as_mut().filter(|_| self.is_running) else { return engine.render(out) };
        track.player.render(engine, out, |_, program| {
            self.programs = match self.programs {
                Programs::Followed => {
                    meters.await_program(program);
                    Programs::Awaited
                }
                Programs::Changed => Programs::Followed,
                other => other,
            };
            !matches!(self.programs, Programs::Awaited)
        });
        self.is_running = !track.player.is_finished();
        if track.is_scenes && !self.is_running {
            engine.forget_file_tempo();
        }
    }

    /// How far the file has played, while it does.
    pub fn seconds(&self) -> Option<f64> {
        self.cued.as_ref().or(self.track.as_ref().filter(|_| self.is_running)).map(|track| track.player.seconds())
    }
}

//! Plays the file that `--play` names, on the audio thread.

use super::meters::Meters;
use crate::dsp::Frame;
use crate::engine::{Engine, Player, Port};

/// Only another thread can build a scene, so a file asks for one and waits.
#[derive(Clone, Copy, Default)]
enum Programs {
    #[default]
    Ignored,
    Followed,
    Awaited,
    Changed,
}

pub struct FilePlayer {
    player: Option<Player>,
    is_running: bool,
    programs: Programs,
}

impl FilePlayer {
    pub fn new(player: Option<Player>) -> Self {
        Self { is_running: player.is_some(), player, programs: Programs::default() }
    }

    pub fn stop(&mut self, engine: &mut Engine) {
        self.is_running = false;
        engine.silence_port(Port::FILE);
        engine.forget_file_tempo();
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
        let Some(player) = self.player.as_mut().filter(|_| self.is_running) else { return engine.render(out) };
        player.render(engine, out, |_, program| {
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
        self.is_running = !player.is_finished();
    }

    /// How far the file has played, while it does.
    pub fn seconds(&self) -> Option<f64> {
        self.player.as_ref().filter(|_| self.is_running).map(Player::seconds)
    }
}

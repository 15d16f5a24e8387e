//! Changing what plays: to a lone preset, or to a scene of the set list.

use std::sync::{Arc, MutexGuard};
use std::time::Instant;

use super::{Command, Link, Sending};
use crate::devices::lock;
use crate::engine::{Arrangement, Port, Scene, Sound, scene_of};
use crate::patch::ZoneSetting;

/// The place of a choice of what to play among all choices, from whichever thread. The latest one wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

/// A scene that the engine has gone into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entered {
    pub scene: usize,
    pub ticket: Ticket,
}

/// The set list's scenes, with every sound loaded.
#[derive(Default)]
pub struct LoadedScenes {
    pub(super) scenes: Vec<Arc<Arrangement>>,
    /// The scene that was entered last, and whether it still plays.
    pub(super) position: usize,
    is_playing: bool,
    /// The neighbours of that scene, ready for the engine. All scenes at once would take gigabytes.
    built: Vec<(Arc<Arrangement>, Box<Scene>)>,
    /// Counts whatever makes a scene that is being built useless.
    changes: u64,
}

impl LoadedScenes {
    pub fn forget_built(&mut self) {
        self.built.clear();
        self.changes += 1;
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    pub(super) fn take_built(&mut self, wanted: &Arc<Arrangement>) -> Option<Box<Scene>> {
        self.built.extract_if(.., |(of, _)| of == wanted).next().map(|(_, built)| built)
    }

    /// The first scene of the song that is so many songs on.
    fn song_start(&self, steps: isize) -> Option<usize> {
        let number = |scene: &Arrangement| scene.song.as_ref().map(|song| song.number);
        let wanted = number(self.scenes.get(self.position)?)?.checked_add_signed(steps)?;
        self.scenes.iter().position(|scene| number(scene) == Some(wanted))
    }

    fn neighbours(&self) -> impl Iterator<Item = &Arc<Arrangement>> {
        [self.position + 1, self.position.wrapping_sub(1)].into_iter().filter_map(|index| self.scenes.get(index))
    }
}

impl Sending {
    pub(super) fn take_ticket(&mut self) -> Ticket {
        self.latest.0 += 1;
        self.latest
    }

    /// `built` is `None` only while there is no engine.
    fn switch(&mut self, time: Instant, index: usize, built: Option<Box<Scene>>) {
        built.into_iter().for_each(|scene| self.send(time, Command::Switch(scene)));
        self.entries.cancel();
        self.note_scene(index, &self.set_list.scenes[index].clone());
    }

    pub(super) fn note_scene(&mut self, index: usize, arrangement: &Arrangement) {
        (self.arrangement, self.focus) = (arrangement.clone(), 0);
        (self.set_list.position, self.set_list.is_playing) = (index, true);
    }

    pub(super) fn follow_programs(&mut self) {
        self.send(Instant::now(), Command::FollowPrograms(!self.set_list.scenes.is_empty()));
    }

    /// Takes up what has changed in the playing scene, but for its sounds and its levels, which controllers move.
    fn follow(&mut self, old: &Arrangement, new: &Arrangement) {
        for (zone, new) in self.arrangement.zones.iter_mut().zip(&new.zones) {
            let level_db = zone.settings[ZoneSetting::Level];
            (zone.settings, zone.device) = (new.settings, new.device.clone());
            zone.settings[ZoneSetting::Level] = level_db;
        }
        (self.arrangement.semitones, self.arrangement.click_db) = (new.semitones, new.click_db);
        self.send(Instant::now(), Command::ClickLevel(new.click_db));
        self.send_placements();
        if (old.tempo, old.beats) != (new.tempo, new.beats) {
            (self.arrangement.tempo, self.arrangement.beats) = (new.tempo, new.beats);
            self.send(Instant::now(), Command::Time(new.bpm(), new.beats));
        }
    }

    pub(super) fn send_placements(&mut self) {
        for (zone, placement) in Vec::from_iter(self.arrangement.placements(&self.inputs).enumerate()) {
            self.send(Instant::now(), Command::Place(zone, placement));
        }
    }
}

impl Link {
    /// Makes a choice that is carried out later, unless another is made meanwhile.
    pub fn take_ticket(&self) -> Ticket {
        lock(&self.sending).take_ticket()
    }

    /// Takes a ticket for a choice that only repeats the one with `ticket`. `None` if another has been made since.
    pub fn renew(&self, ticket: Ticket) -> Option<Ticket> {
        let mut sending = lock(&self.sending);
        (sending.latest == ticket).then(|| sending.take_ticket())
    }

    pub fn latest_ticket(&self) -> Ticket {
        lock(&self.sending).latest
    }

    /// Changes to a lone preset. Building and freeing happen outside the lock, so no note waits for them.
    pub fn play_alone(&self, ticket: Ticket, sound: &Sound) {
        self.tidy();
        let arrangement = Arrangement::from(sound);
        loop {
            let rate = lock(&self.sending).rate();
            let scene = rate.map(|rate| Scene::new(&arrangement, &[], rate));
            let mut sending = lock(&self.sending);
            if sending.latest != ticket {
                return;
            } else if sending.rate() == rate {
                let old = std::mem::replace(&mut sending.arrangement, arrangement);
                (sending.focus, sending.set_list.is_playing, sending.playing) = (0, false, ticket);
                sending.entries.cancel();
                if let Some(scene) = scene {
                    sending.send(Instant::now(), Command::Switch(scene));
                }
                return drop((sending, old));
            }
        }
    }

    /// Takes a new or changed set list, which was asked for under `ticket`.
    ///
    /// If the playing scene is to `follow`, it does so under held notes.
    pub fn set_scenes(&self, ticket: Ticket, scenes: Vec<Arrangement>, follow: bool) {
        let scenes = Vec::from_iter(scenes.into_iter().map(Arc::new));
        let mut sending = lock(&self.sending);
        let old = std::mem::replace(&mut sending.set_list.scenes, scenes.clone());
        let LoadedScenes { position, is_playing, .. } = sending.set_list;
        sending.set_list.position = position.min(scenes.len().saturating_sub(1));
        match old.get(position).zip(scenes.get(position)).filter(|(old, new)| is_playing && !old.sounds_like(new)) {
            // It was entered while this list loaded, and so came from the old one.
            Some(_) if sending.playing > ticket => {
                let playing = sending.playing;
                drop(sending);
                self.switch_to(Instant::now(), Some(playing), |sending| {
                    (sending.playing == playing).then_some(position)
                });
                return;
            }
            Some((old, new)) if follow && new.zones.len() == sending.arrangement.zones.len() => {
                sending.follow(old, new);
            }
            _ => {}
        }
        drop((sending, old));
    }

    pub fn playing_scene(&self) -> Option<usize> {
        let set_list = &lock(&self.sending).set_list;
        set_list.is_playing.then_some(set_list.position)
    }

    /// With a set list, a program is a scene. Returns `None` if there is no set list, and else
    /// the scene or the number that has none.
    pub fn change_program(&self, time: Instant, program: usize) -> Option<Result<Entered, usize>> {
        let index = scene_of(program, Some(lock(&self.sending).set_list.scenes.len()).filter(|&count| count > 0)?);
        Some(self.switch_to(time, None, |_| Some(index)).ok_or(index))
    }

    /// Makes the program change that a playing file waits for, if it does.
    pub fn follow_file(&self) -> Option<Result<Entered, usize>> {
        let changed = self.change_program(Instant::now(), self.meters.take_awaited_program()?);
        lock(&self.sending).follow_programs();
        changed
    }

    /// The next note is in that scene, unless a later choice has been made.
    pub fn enter(&self, ticket: Ticket, time: Instant, scene: usize) {
        self.switch_to(time, Some(ticket), |sending| (sending.latest == ticket).then_some(scene));
    }

    /// Stops at the ends of the list. From a lone preset it goes back to the scene that was left.
    pub fn step(&self, time: Instant, steps: isize) -> Option<Entered> {
        self.switch_to(time, None, |Sending { set_list, .. }| {
            set_list.position.checked_add_signed(if set_list.is_playing { steps } else { 0 })
        })
    }

    /// The same from song to song.
    pub fn step_song(&self, time: Instant, steps: isize) -> Option<Entered> {
        self.switch_to(time, None, |Sending { set_list, .. }| {
            if set_list.is_playing { set_list.song_start(steps) } else { Some(set_list.position) }
        })
    }

    pub(in crate::devices::audio) fn go_to(&self, scene: usize) -> Option<Entered> {
        self.switch_to(Instant::now(), None, |_| Some(scene))
    }

    /// Enters the scene that `pick` names, under a ticket or else as a new choice.
    ///
    /// A scene that is not ready is built outside the lock, so that only the caller's own notes wait for it.
    /// `pick` is then asked again, since another input may have chosen meanwhile.
    fn switch_to(
        &self,
        time: Instant,
        ticket: Option<Ticket>,
        pick: impl Fn(&Sending) -> Option<usize>,
    ) -> Option<Entered> {
        let mut sending = lock(&self.sending);
        loop {
            let scene = pick(&sending)?;
            let wanted = sending.set_list.scenes.get(scene)?.clone();
            let built = sending.set_list.take_built(&wanted);
            if built.is_some() || sending.rate().is_none() {
                sending.switch(time, scene, built);
                sending.playing = ticket.unwrap_or_else(|| sending.take_ticket());
                return Some(Entered { scene, ticket: sending.playing });
            }
            sending = self.build(sending, wanted);
        }
    }

    /// Lets go of the lock meanwhile. The scene is dropped if the rate or the inputs have changed by the end.
    pub(super) fn build<'a>(
        &'a self,
        sending: MutexGuard<'a, Sending>,
        arrangement: Arc<Arrangement>,
    ) -> MutexGuard<'a, Sending> {
        let (Some(rate), inputs, changes) = (sending.rate(), sending.inputs.clone(), sending.set_list.changes) else {
            return sending;
        };
        drop(sending);
        let scene = Scene::new(&arrangement, &inputs, rate);
        let mut sending = lock(&self.sending);
        if sending.set_list.changes == changes {
            sending.set_list.built.push((arrangement, scene));
        }
        sending
    }

    /// A MIDI input has come, or with `None` gone.
    pub fn name_input(&self, port: Port, name: Option<&str>) {
        let mut sending = lock(&self.sending);
        sending.inputs.retain(|(other, _)| *other != port);
        sending.inputs.extend(name.map(|name| (port, name.to_owned())));
        sending.set_list.forget_built();
        sending.send_placements();
    }

    /// Builds one neighbour of the present scene, if one is lacking, and frees those that no longer are.
    pub(super) fn build_ahead(&self) {
        let mut sending = lock(&self.sending);
        let wanted = Vec::from_iter(sending.set_list.neighbours().cloned());
        let stale = Vec::from_iter(sending.set_list.built.extract_if(.., |(of, _)| !wanted.contains(of)));
        let lacking = wanted.into_iter().find(|scene| sending.set_list.built.iter().all(|(of, _)| of != scene));
        if let Some(arrangement) = lacking {
            sending = self.build(sending, arrangement);
        }
        drop((sending, stale));
    }
}

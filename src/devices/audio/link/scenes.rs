//! Changing what plays: to a lone preset, or to a scene of the set list.

use std::sync::Arc;
use std::time::Instant;

use super::{Command, Link, Sending};
use crate::devices::lock;
use crate::engine::{Arrangement, Port, Scene, Sound, scene_of};
use crate::patch::{Tempo, ZoneDial};

/// The set list's scenes, with every sound loaded.
#[derive(Default)]
pub struct Repertoire {
    scenes: Vec<Arc<Arrangement>>,
    /// The scene that was entered last, and whether it still plays.
    position: usize,
    is_playing: bool,
    /// Its neighbours, ready for the engine. All scenes at once would take gigabytes.
    built: Vec<(Arc<Arrangement>, Box<Scene>)>,
    /// Counts whatever makes a scene that is being built useless.
    changes: u64,
}

impl Repertoire {
    pub fn forget_built(&mut self) {
        self.built.clear();
        self.changes += 1;
    }

    fn neighbours(&self) -> impl Iterator<Item = &Arc<Arrangement>> {
        [self.position + 1, self.position.wrapping_sub(1)].into_iter().filter_map(|index| self.scenes.get(index))
    }
}

impl Sending {
    /// It builds under the lock if it must, so that no note can overtake the change.
    fn enter(&mut self, time: Instant, index: usize) -> Option<usize> {
        let wanted = self.repertoire.scenes.get(index)?.clone();
        let built = self.repertoire.built.extract_if(.., |(of, _)| *of == wanted).next().map(|(_, scene)| scene);
        if let Some(scene) = built.or_else(|| self.rate().map(|rate| Scene::new(&wanted, &self.inputs, rate))) {
            self.send(time, Command::Switch(scene));
        }
        (self.arrangement, self.focus) = ((*wanted).clone(), 0);
        (self.repertoire.position, self.repertoire.is_playing) = (index, true);
        Some(index)
    }

    pub(super) fn follow_programs(&mut self) {
        self.send(Instant::now(), Command::FollowPrograms(!self.repertoire.scenes.is_empty()));
    }

    fn send_placements(&mut self) {
        for (zone, placement) in Vec::from_iter(self.arrangement.placements(&self.inputs).enumerate()) {
            self.send(Instant::now(), Command::Place(zone, placement));
        }
    }
}

impl Link {
    /// Changes to a lone preset. Building and freeing happen outside the lock, so no note waits for them.
    pub fn load(&self, sound: &Sound) {
        self.tidy();
        let arrangement = Arrangement::from(sound);
        loop {
            let rate = lock(&self.sending).rate();
            let scene = rate.map(|rate| Scene::new(&arrangement, &[], rate));
            let mut sending = lock(&self.sending);
            if sending.rate() == rate {
                let old = std::mem::replace(&mut sending.arrangement, arrangement);
                (sending.focus, sending.repertoire.is_playing) = (0, false);
                if let Some(scene) = scene {
                    sending.send(Instant::now(), Command::Switch(scene));
                }
                return drop((sending, old));
            }
        }
    }

    /// Takes a new or changed set list. If the playing scene is to `follow`, it does so in all but its sounds.
    pub fn set_repertoire(&self, scenes: Vec<Arrangement>, follow: bool) {
        let scenes = scenes.into_iter().map(Arc::new).collect();
        let mut sending = lock(&self.sending);
        let old = std::mem::replace(&mut sending.repertoire.scenes, scenes);
        let Sending { repertoire, arrangement, .. } = &mut *sending;
        repertoire.position = repertoire.position.min(repertoire.scenes.len().saturating_sub(1));
        let is_playing =
            |scene: &&Arc<Arrangement>| follow && repertoire.is_playing && scene.zones.len() == arrangement.zones.len();
        if let Some(new) = repertoire.scenes.get(repertoire.position).filter(is_playing) {
            for (zone, new) in arrangement.zones.iter_mut().zip(&new.zones) {
                (zone.settings, zone.device) = (new.settings, new.device.clone());
            }
            (arrangement.semitones, arrangement.backing) = (new.semitones, new.backing.clone());
            let (beats, retimed) = (new.beats, (arrangement.tempo, arrangement.beats) != (new.tempo, new.beats));
            (arrangement.tempo, arrangement.beats) = (new.tempo, beats);
            let bpm = new.tempo.unwrap_or(new.zones[0].sound.patch.values[Tempo::Bpm]);
            sending.send_placements();
            if retimed {
                sending.send(Instant::now(), Command::Time(bpm, beats));
            }
        }
        drop((sending, old));
    }

    pub fn playing_scene(&self) -> Option<usize> {
        let repertoire = &lock(&self.sending).repertoire;
        repertoire.is_playing.then_some(repertoire.position)
    }

    /// With a set list, a program is a scene. Returns `None` if there is no set list, and else
    /// the scene or the number that has none.
    pub fn change_program(&self, time: Instant, program: usize) -> Option<Result<usize, usize>> {
        let mut sending = lock(&self.sending);
        let index = scene_of(program, Some(sending.repertoire.scenes.len()).filter(|&count| count > 0)?);
        Some(sending.enter(time, index).ok_or(index))
    }

    /// Makes the program change that a playing file waits for, if it does.
    pub fn follow_file(&self) -> Option<Result<usize, usize>> {
        let changed = self.change_program(Instant::now(), self.meters.take_awaited_program()?);
        lock(&self.sending).follow_programs();
        changed
    }

    /// The next note is in that scene. Returns its place, unless there is no such scene.
    pub fn enter(&self, time: Instant, index: usize) -> Option<usize> {
        lock(&self.sending).enter(time, index)
    }

    /// Stops at the ends of the list. From a lone preset it goes back to the scene that was left.
    pub fn step(&self, time: Instant, steps: isize) -> Option<usize> {
        let mut sending = lock(&self.sending);
        let Repertoire { position, is_playing, .. } = sending.repertoire;
        sending.enter(time, position.checked_add_signed(if is_playing { steps } else { 0 })?)
    }

    pub fn focus(&self, zone: usize) {
        let mut sending = lock(&self.sending);
        sending.focus = zone;
        sending.send(Instant::now(), Command::Focus(zone));
    }

    /// `None` if no scene plays, or it has no such zone.
    pub fn zone_level(&self, zone: usize) -> Option<f32> {
        let sending = lock(&self.sending);
        sending
            .arrangement
            .zones
            .get(zone)
            .filter(|_| sending.repertoire.is_playing)
            .map(|zone| zone.settings[ZoneDial::Level])
    }

    /// Until the scene is left.
    pub fn set_zone_level(&self, zone: usize, level_db: f32) {
        let mut sending = lock(&self.sending);
        if let Some(zone) = sending.arrangement.zones.get_mut(zone) {
            zone.settings[ZoneDial::Level] = level_db;
            sending.send_placements();
        }
    }

    /// A MIDI input has come, or with `None` gone.
    pub fn name_input(&self, port: Port, name: Option<&str>) {
        let mut sending = lock(&self.sending);
        sending.inputs.retain(|(other, _)| *other != port);
        sending.inputs.extend(name.map(|name| (port, name.to_owned())));
        sending.repertoire.forget_built();
        sending.send_placements();
    }

    /// Builds one neighbour of the present scene, if one is lacking, and frees those that no longer are.
    pub(super) fn build_ahead(&self) {
        let mut sending = lock(&self.sending);
        let wanted = Vec::from_iter(sending.repertoire.neighbours().cloned());
        let stale = Vec::from_iter(sending.repertoire.built.extract_if(.., |(of, _)| !wanted.contains(of)));
        let lacking = wanted.into_iter().find(|scene| sending.repertoire.built.iter().all(|(of, _)| of != scene));
        let (job, changes) =
            (lacking.zip(sending.rate()).map(|job| (job, sending.inputs.clone())), sending.repertoire.changes);
        drop((sending, stale));
        if let Some(((arrangement, rate), inputs)) = job {
            let scene = Scene::new(&arrangement, &inputs, rate);
            let mut sending = lock(&self.sending);
            if sending.repertoire.changes == changes {
                sending.repertoire.built.push((arrangement, scene));
            }
        }
    }
}

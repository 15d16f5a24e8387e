//! Gathers the status from all that an engine holds.

use super::Engine;
use crate::dsp::effects::rotary::Rotors;
use crate::engine::status::Status;

impl Engine {
    pub(crate) fn status(&self) -> Status {
        let main = self.scenes.current.focused();
        let (keys_down, keys_held) = self.keyboard.held();
        let (latest, active) = (main.readout(), self.channels.get(self.channels.active));
        let (mut voices, mut lowest_hz, mut latest_hz) = (0, None, None);
        for part in self.scenes.parts().filter(|part| part.is_sounding()) {
            let readout = part.readout();
            voices += readout.voices;
            lowest_hz = readout.lowest_hz.into_iter().chain(lowest_hz).reduce(f32::min);
            latest_hz = latest_hz.or(Some(readout.latest_hz));
        }
        let rotors = main.rotary.rotors.unwrap_or_default();
        Status {
            voices,
            silent: self.is_silent(),
            latency: self.latency(),
            keys_down,
            keys_held,
            sustain: self.keyboard.is_sustaining(),
            bend: self.channels.latest.bend,
            wheel: self.channels.wheel,
            volume_cut: 1.0 - active.volume,
            expression_cut: 1.0 - active.expression,
            follows_expression: self.scenes.current.follows_expression(),
            limiting: self.limiter.is_limiting(),
            bpm: self.clock.bpm(),
            count: self.count(),
            follows_clock: self.clock.external_bpm().is_some(),
            fundamental_hz: lowest_hz.or(latest_hz),
            cutoffs_hz: latest.cutoffs_hz,
            envelopes: latest.envelopes,
            lfos: latest.lfos,
            reduction_db: main.effects().reduction_db(),
            wah_level: main.effects().wah_level(),
            rotors: if main.is_sounding() { rotors } else { Rotors { turns: [0.0; 2], ..rotors } },
            rotary: self.scenes.current.parts().find_map(|part| part.rotary.speed),
            modulated: std::array::from_fn(|route| {
                let target = main.values().target(route).filter(|_| main.is_sounding())?;
                Some((target, main.modulated(target)?))
            }),
        }
    }
}

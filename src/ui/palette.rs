//! A theme's colours as this terminal can show them.

use std::sync::LazyLock;

use ratatui::style::{Color, Modifier, Style};

use crate::choice::Choice;
use crate::devices::terminal::Colours;
use crate::formats::theme::{Colour, Role, Theme};
use crate::library::{factory, themes};

pub struct Palette {
    colours: [Colour; Role::ALL.len()],
    depth: Colours,
}

impl Palette {
    pub fn new(theme: &Theme, depth: Colours) -> Self {
        static TERMINAL: LazyLock<Theme> = LazyLock::new(|| {
            let mut all = factory::themes();
            all.swap_remove(themes::position(&all, "terminal").unwrap_or(0))
        });
        let colours = match depth {
            Colours::None => Theme::default().colours,
            // Nobody knows what the sixteen look like, so the nearest of them may be unreadable.
            Colours::Sixteen if theme.colours.iter().any(|colour| matches!(colour, Colour::Rgb(_))) => TERMINAL.colours,
            _ => theme.colours,
        };
        Self { colours, depth }
    }

    fn convert(&self, colour: Colour) -> Color {
        use Color::*;
        const ANSI: [Color; 16] = [
            Black,
            Red,
            Green,
            Yellow,
            Blue,
            Magenta,
            Cyan,
            Gray,
            DarkGray,
            LightRed,
            LightGreen,
            LightYellow,
            LightBlue,
            LightMagenta,
            LightCyan,
            White,
        ];
        match colour {
            Colour::Default => Reset,
            Colour::Ansi(index) => ANSI[usize::from(index % 16)],
            Colour::Rgb([red, green, blue]) if self.depth == Colours::True => Rgb(red, green, blue),
            Colour::Rgb(rgb) => Indexed(nearest_indexed(rgb)),
        }
    }

    pub fn colour(&self, role: Role) -> Color {
        self.convert(self.colours[role.index()])
    }

    pub fn style(&self, role: Role) -> Style {
        let style = Style::new().fg(self.colour(role));
        let plain = self.colours[role.index()] == Colour::Default;
        match role {
            Role::Dim | Role::Border if plain => style.add_modifier(Modifier::DIM),
            Role::Warning if plain => style.add_modifier(Modifier::BOLD),
            _ => style,
        }
    }

    /// For the background of the selected row.
    pub fn selection(&self) -> Style {
        match self.colour(Role::Selection) {
            Color::Reset => Style::new().add_modifier(Modifier::BOLD),
            colour => Style::new().bg(colour),
        }
    }

    /// From one role's colour at 0 to another's at 1.
    pub fn blend(&self, from: Role, to: Role, share: f32) -> Color {
        match (self.colours[from.index()], self.colours[to.index()]) {
            (Colour::Rgb(a), Colour::Rgb(b)) => self.convert(Colour::Rgb(
                [0, 1, 2].map(|i| (f32::from(a[i]) + (f32::from(b[i]) - f32::from(a[i])) * share) as u8),
            )),
            _ => self.colour(if share < 0.6 { from } else { to }),
        }
    }
}

/// The nearest of xterm's colour cube and grey ramp.
fn nearest_indexed(rgb: [u8; 3]) -> u8 {
    const STEPS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let steps = rgb.map(|channel| (0..6u8).min_by_key(|&step| STEPS[usize::from(step)].abs_diff(channel)).unwrap_or(0));
    let grey = ((rgb.iter().map(|&channel| u32::from(channel)).sum::<u32>() / 3).saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: [u8; 3]| (0..3).map(|i| u32::from(rgb[i].abs_diff(other[i])).pow(2)).sum::<u32>();
    if distance(steps.map(|step| STEPS[usize::from(step)])) <= distance([8 + 10 * grey; 3]) {
        16 + 36 * steps[0] + 6 * steps[1] + steps[2]
    } else {
        232 + grey
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_fall_to_the_nearest_of_256() {
        assert_eq!([[255, 135, 0], [18, 18, 20], [0, 0, 0], [255; 3]].map(nearest_indexed), [208, 233, 16, 231]);
    }
}

//! A process that ends a program if kconv dies, since `kill -9` leaves kconv no time to.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// It is told the program's group, and then waits for the end of its input, which comes when kconv
/// dies. Children that left the group, as `timeout` and `mpirun` make them, still have the mark.
const SCRIPT: &str = r#"
trap '' HUP INT QUIT TERM
read -r group
read -r _
for signal in TERM KILL; do
  marked=$(grep -ls "$1=" /proc/[0-9]*/environ | cut -d/ -f3)
  kill -s $signal -- ${group:+-$group} $marked
  [ $signal = KILL ] || sleep 0.2
done
"#;

pub struct Guard(Child);

impl Guard {
    /// `mark` names a variable that the program's environment alone will have.
    pub fn start(mark: &str) -> io::Result<Self> {
        let mut command = Command::new("/bin/sh");
        // Without kconv's name, so that `pkill` spares it.
        command.args(["-c", SCRIPT, "guard", mark]).process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().map(Self)
    }

    pub fn watch(&mut self, program: &Child) -> io::Result<()> {
        let line = format!("{}\n", program.id());
        self.0.stdin.iter_mut().try_for_each(|input| input.write_all(line.as_bytes()))
    }

    /// For a program that has ended by itself.
    pub fn dismiss(&mut self) {
        // Fails only if it is gone already.
        let _ = self.0.kill();
    }
}

/// Unless it was dismissed, the guard does its work now.
impl Drop for Guard {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

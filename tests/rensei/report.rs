//! `report.html`, as Chromium shows it.

use std::process::Command;

use crate::harness::{Bench, Ended, assert_below, program};
use crate::processes::{Running, until};

const PAGE: &str = "out/case/report.html";

/// Opens a copy of the report, and runs a `script` after its own. Gives what that returns, and the screen's rows.
fn browse(bench: &Bench, script: &str) -> Option<(String, Vec<Vec<[u8; 3]>>)> {
    let probe =
        format!("<script>document.title = 'found ' + (() => {{ {script} }})()</script></body>");
    bench.write("page.html", bench.read(PAGE).replace("</body>", &probe));
    let mut command = Command::new(program("chromium")?);
    command.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--no-proxy-server",
    ]);
    command.args([
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--user-data-dir=profile",
        "--window-size=1100,1400",
    ]);
    command
        .args(["--screenshot=screen.png", "--dump-dom", "page.html"])
        .current_dir(bench.path(""));
    let page = Ended::from(command.output().unwrap()).expect(0, &[]).out;
    let found = page
        .split_once("<title>found ")
        .expect("the script has run")
        .1
        .split_once("</title>")?
        .0
        .to_owned();

    let file = std::io::BufReader::new(std::fs::File::open(bench.path("screen.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    let row = |row: &[u8]| {
        row.chunks(frame.color_type.samples()).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
    };
    Some((found, bytes.chunks(frame.line_size).map(row).collect()))
}

/// Of the picture's rows that are red, black and then blue: where the black is, as a share of the width.
fn wall_on(screen: &[Vec<[u8; 3]>]) -> f64 {
    let share = |row: &Vec<[u8; 3]>| {
        let left = row.iter().position(|&[red, _, blue]| red > 120 && blue < 40)?;
        let right = row.iter().rposition(|&[red, _, blue]| blue > 150 && red < 110)?;
        let wall = row.iter().position(|pixel| pixel.iter().all(|&part| part < 40))?;
        (left < wall && wall < right && right - left > 600)
            .then(|| (wall - left) as f64 / (right - left) as f64)
    };
    let shares: Vec<f64> = screen.iter().filter_map(share).collect();
    assert!(shares.len() > 100, "the picture has only {} such rows", shares.len());
    shares[shares.len() / 2]
}

#[test]
fn the_slider_moves_the_wall_through_the_picture_and_the_menu_changes_the_field() {
    // A slow piston between two open ends, which hold their pressures.
    let bench = Bench::alone(
        "fluid",
        "end = 0.2",
        "domain = { min = [0, 0], max = [1, 0.25], cells = [40, 4] }\ninitial = { pressure = 1e5, temperature = 300 }
        regions = [{ where = 'x < 0.25', pressure = 2e5, temperature = 300 }]
        boundaries = { x_min = 'non_reflecting', x_max = 'non_reflecting' }
        walls.piston = { shape.plate.corners = [[0.25, 0], [0.25, 0.25]], displacement = ['2 * t', 0] }",
    );
    bench.run(&[]);
    let slide = |frame: u32| {
        let script = format!(
            "const slider = document.querySelector('input'); slider.value = {frame};
            slider.dispatchEvent(new Event('input', {{ bubbles: true }})); return document.querySelector('output').value"
        );
        browse(&bench, &script)
    };
    for (frame, label, place) in [(0, "t = 0 s", 0.25), (20, "t = 200.0 ms", 0.65)] {
        let Some((shown, screen)) = slide(frame) else { return };
        assert_eq!(shown, label);
        assert_below(wall_on(&screen) - place, 0.01);
    }
    let choose = "const menu = document.querySelector('select'); menu.value = 'density';
        menu.dispatchEvent(new Event('input', { bubbles: true }));
        return [...document.querySelectorAll('.field .name')].filter(it => it.getBoundingClientRect().width).map(it => it.textContent)";
    assert_eq!(browse(&bench, choose).unwrap().0, "density [kg/m³],x,y");
}

#[test]
fn a_coupled_runs_page_is_whole_small_and_needs_no_other_file() {
    let bench = Bench::with_case("light-plate");
    bench.write("case/gauge.csv", "t [ms];v [m/s]\n0,5;80\n1;90\n1,5;85");
    bench.edit("case/case.toml", "[scheme]", "[[measurements]]\nprobe = 'plate_velocity'\npoints = 'gauge.csv'\nsource = 'a gauge'\n[scheme]");
    let page = bench.run(&[]).read(PAGE);
    assert!(page.len() < 4_000_000 && !page.contains("://") && !page.contains(" src="));
    assert!(
        page.split("href=\"")
            .skip(1)
            .all(|link| link.starts_with('#') || link.starts_with("data:image/png"))
    );
    let summary = bench.summary();
    for words in [
        "gas.plate → plate.wetted, strong",
        "displacement, velocity",
        "plate_velocity [m/s]",
        "expected final: the piston law",
        "reference: a gauge",
        "distance along axis",
        "residual of the exchange",
        "received by plate.wetted",
        "Where the time went",
        &format!("{:.2} iterations per window", summary["mean_iterations"].as_f64().unwrap()),
    ] {
        assert!(page.contains(words), "{words}");
    }
    // No label is cut off, nothing is wider than the window, and the gauge's middle point is where the axis says.
    let script = "const box = it => it.getBoundingClientRect();
        const cut = [...document.querySelectorAll('svg text')].filter(it => box(it).width
            && (box(it).left < box(it.ownerSVGElement).left - 1 || box(it).right > box(it.ownerSVGElement).right + 1));
        const plot = document.querySelector('[aria-label=plate_velocity]');
        const tick = name => [...plot.querySelectorAll('[text-anchor=end]')].find(it => it.textContent == name).getAttribute('y') - 4;
        const dot = [...plot.querySelectorAll('.dots')].pop().getAttribute('d').split('M')[2].split(' ').pop();
        return [cut.length, document.body.scrollWidth <= innerWidth, Math.round(100 * (dot - tick(0)) / (tick(100) - tick(0)))]";
    if let Some((found, _)) = browse(&bench, script) {
        assert_eq!(found, "0,true,90");
    }
}

#[test]
fn names_stay_text() {
    let odd = "<b id=x>=1+1</b></script>&amp;";
    let network = format!(
        "fluid.liquid = {{}}\nnodes.'{odd}' = {{ kind = 'reservoir', pressure = '3 bar' }}\nnodes.'=1+1'.demand = '0.01 * t'
        pipes.p = {{ from = '{odd}', to = '=1+1', length = 10, diameter = 0.1, cells = 2 }}\nevery_node = ['head']"
    );
    let rest = format!(
        "end = 1\n[parameters]\nnote = '{odd}'\n[[checks]]\nprobe = '{odd}.head'\nstatistic = 'max'\nexpect = 20\nwithin = 1\nsource = '{odd}'"
    );
    let bench = Bench::alone("pipe", &rest, &network);
    bench.edit("case/case.toml", "[time]", &format!("title = '{odd}'\n[time]")).run(&[]);
    assert!(
        bench.read("out/case/it/probes.csv").contains(",'=1+1.head")
            && !bench.read(PAGE).contains("<b id")
    );
    let script = "return [document.getElementById('x') === null, document.querySelector('h1').textContent.length,
        [...document.querySelectorAll('td')].some(it => it.textContent == '=1+1')]";
    if let Some((found, _)) = browse(&bench, script) {
        assert_eq!(found, format!("true,{},true", odd.len()));
    }
}

#[test]
fn a_failed_run_has_a_report_with_its_error_and_its_last_frames() {
    let bench = Bench::with_case("light-plate");
    bench.edit("case/case.toml", "\"strong\"", "\"loose\"").rensei(&["run", "case"]).expect(1, &[]);
    let page = bench.read(PAGE);
    for words in ["badge bad\">failed", "is unstable", "too light", "data-time"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("NaN") && !page.contains("Not shown"));
}

#[test]
fn a_run_is_reported_while_it_goes_and_after_it_was_killed() {
    let bench = Bench::with_case("shock-tube");
    bench.edit(
        "case/gas.toml",
        "[initial]",
        "[output]\ninterval = 10\n[probes]\nmass.field = 'mass'\n[initial]",
    );
    let run = Running::new(bench.command(&["run", "case", "--set", "end_time=1e7"]));
    until("frames", || bench.path("out/case/gas/fields/00003.vti").exists().then_some(()));
    assert_eq!(bench.rensei(&["report", "out/case"]).expect(0, &[]).out.trim(), PAGE);
    let page = bench.read(PAGE);
    assert!(
        page.contains("still running")
            && page.contains("type=\"range\"")
            && !page.contains("Not shown")
    );
    drop(run);
    bench.rensei(&["report", "out/case"]).expect(0, &[]);
    assert!(bench.read(PAGE).contains("broken off"));
}

#[test]
fn damaged_results_cost_only_their_own_part_and_ones_own_page_is_kept() {
    let bench = Bench::with_case("free-plate");
    bench.run(&[]);
    let (frame, whole) = (
        "out/case/plate/fields/00020.vtu",
        std::fs::read(bench.path("out/case/plate/fields/00020.vtu")).unwrap(),
    );
    let first = whole.windows(2).position(|pair| pair == b"\n_").unwrap();
    for at in (first..first + 200).step_by(9) {
        let mut bytes = whole.clone();
        bytes[at] = 0x7F;
        bench.write(frame, bytes).rensei(&["report", "out/case"]).expect(0, &[]);
    }
    bench.write(frame, &whole[..whole.len() / 2]).write("out/case/plate/probes.csv", "time,a\n1\n");
    bench.rensei(&["report", "out/case"]).expect(0, &[]);
    let page = bench.read(PAGE);
    assert!(page.matches("Not shown").count() == 2 && page.contains("A dashed line is a wall"));

    bench
        .edit("out/case/run.json", "\"format\":1", "\"format\":2")
        .rensei(&["report", "out/case"])
        .expect(2, &["later version"]);
    bench.rensei(&["report", "case"]).expect(2, &["run.json", "folder of a run"]);
    bench
        .write("mine/report.html", "mine")
        .rensei(&["run", "case", "--out", "mine"])
        .expect(2, &["no run wrote it"]);
    assert_eq!(bench.read("mine/report.html"), "mine");
}

use super::*;
use crate::{Measure, Pressure, Temperature, Time};

fn read(text: &str) -> Result<[Vec<f64>; 2]> {
    let sheet = Sheet::read("a.csv", text.as_bytes())?;
    let columns: Vec<usize> = sheet.columns().map(|column| column.0).collect();
    Ok([
        sheet.values(columns[0], None, Some(Time::DIMENSION))?,
        sheet.values(columns[1], None, Some(Pressure::DIMENSION))?,
    ])
}

#[test]
fn every_way_of_saving_a_table_reads_the_same() {
    for text in [
        "0,100000\n0.003,2.5e5",
        "time,pressure\r\n0,1e5\r\n0.003,2.5D5\r\n",
        "Shot 12, gauge A\nRate,1000\n\nt [ms],p (bar)\n\n0,1\n,\n3,2.5\n\n",
        "sep=;\nBlast test;;\nt [ms];p [bar];\n0;1,0;\n;;\n3;2,5;",
        "time\tpressure\nms\tkPa\n0\t100\n3,0\t250",
        "# from the lab\n# t [ms]  p [bar]\n  0   1\n# the peak\n  3   2,5",
        "time_ms, pressure in bar\n0, 1\n3, 2.5",
        ",\"time\n[ms]\",\"p, static / N/mm²\"\n,\"0\",\"0,1\"\n,\"3\",\"0,25\"",
        "A title alone\n0|1e5\n0.003|250000",
    ] {
        assert_eq!(read(text), Ok([vec![0.0, 0.003], vec![1e5, 2.5e5]]), "{text}");
    }
    let sheet = Sheet::read("a.csv", b"t;T_C\n0;20\n1;1,500").unwrap();
    assert_eq!(sheet.values(1, None, Some(Temperature::DIMENSION)).unwrap(), [293.15, 274.65]);
}

#[test]
fn what_could_be_misread_is_refused_at_its_line() {
    for (text, line, cause) in [
        ("t,p\n0,1\n1,\"2,500\"", 3, "thousands"),
        ("t;p\n0,5;1\n1;2.500", 3, "thousands"),
        ("t,p\n0,1\n\n\n0,5,1,5", 5, "more values"),
        ("t [ms],p [bar]\n0,l.0\n1,2", 2, "neither"),
        ("t [ms],p [bar]\nn/a,n/a\n1,2", 2, "neither"),
        ("t,p\nms,Torr\n1,2", 2, "units"),
        ("t,p\n0,1\n1,\n2,3", 3, "empty"),
        ("t,p\n0,1\n1,NaN", 3, "not a number"),
        ("t,p\n0,1\nTotal,1", 3, "not a number"),
        ("p [bar],t [s]\n0,1", 1, "should hold a value in s"),
        ("t,p_barg\n0,1", 1, "unknown unit"),
        ("t,p", 0, "two numbers"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.message.contains(cause), "{text}: {error}");
        assert_eq!(error.place.unwrap().line, line, "{text}");
    }
}

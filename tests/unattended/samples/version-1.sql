-- A store of format version 1, from the demo.
BEGIN TRANSACTION;
CREATE TABLE frames (
    id INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    satellite TEXT NOT NULL,
    pass_id INTEGER REFERENCES passes,
    good INTEGER NOT NULL,
    has_telemetry INTEGER NOT NULL,
    frame TEXT NOT NULL  -- JSON, with every key
);
INSERT INTO "frames" VALUES(1,1.79784810108155441283e+09,'Norbi',1,1,1,'{"payload":"00000000000a0601c9000000000000f10f0000ce6e25fc286b53494d554c4154454400000000000000000000000000000000ce6e9203ce030f0000da07980600000000000000000000000000000000000000000000000000da07d907cc07da07000000000000fb0000000000000000000b1900000000004f07000000000000400df2016c0c03fb0c000000170fe885","crc":"ok","time_s":1.387491,"sf":10,"bw_hz":250000.0,"cr":"4/5","ldro":true,"sync_word":"0x12","snr_db":0.67,"level_dbfs":-45.33,"freq_offset_hz":6311.12,"freq_rate_hz_s":-66.47,"clock_ppm":14.4,"preamble":8,"invert_iq":false,"start_s":1.346531,"duration_s":0.820208192,"sample":1346531,"sample_count":820208,"offset_hz":221491.1399999857,"cut":false,"freq_hz":436703000.0,"wrong_chance":1e-09,"utc":"2026-12-21T10:15:01.081554Z","satellite":"Norbi","certain":true,"simulated":true,"norad":46494,"elevation_deg":47.1,"telemetry":{"bus_v":3.863,"battery_charge_ah":1.871,"charging_w":3.392,"solar_w":0.498,"load_w":3.18,"radio_temp_c":15,"attitude_board_temp_c":-5,"panel_plus_x_temp_c":11,"panel_minus_x_temp_c":25,"power_pmm_temp_c":3,"power_pam_temp_c":-5,"power_pdm_temp_c":12,"transmit_power_w":3,"amplifier_bias_raw":2010,"uplink_rssi_dbm":-104,"uplink_snr_db":6,"magnetic_field_raw":2010,"rotation_x_raw":2009,"rotation_y_raw":1996,"rotation_z_raw":2010,"clock_s":1797848101,"frame_count":28366,"restart_count":59928270,"mode_id":206,"firmware_text":"SIMULATED"}}');
CREATE TABLE passes (
    id INTEGER PRIMARY KEY,
    satellite TEXT NOT NULL,
    norad INTEGER,
    freq_hz REAL NOT NULL,
    rise_unix_s REAL NOT NULL,
    peak_unix_s REAL NOT NULL,
    set_unix_s REAL NOT NULL,
    max_elevation_deg REAL NOT NULL,
    simulated INTEGER NOT NULL,
    track TEXT NOT NULL,  -- JSON: rows of Unix seconds, azimuth, elevation and Doppler
    tuned INTEGER NOT NULL DEFAULT 0,
    frames INTEGER NOT NULL DEFAULT 0  -- good ones
);
INSERT INTO "passes" VALUES(1,'Norbi',46494,436703000.0,1.79784780042351722715e+09,1.79784816396799659726e+09,1.79784853120723843574e+09,7.54077567735757270384e+01,1,'[[1797847800.42, 159.64, 0.0, 10258.25], [1797848165.82, 67.97, 75.34, -273.56], [1797848531.21, 347.7, 0.0, -10244.95]]',1,1);
CREATE TABLE totals (
    satellite TEXT PRIMARY KEY,
    frames INTEGER NOT NULL,
    bad_frames INTEGER NOT NULL,
    last_unix_s REAL
);
INSERT INTO "totals" VALUES('Norbi',1,0,1.79784810108155441283e+09);
CREATE INDEX passes_by_satellite ON passes (satellite, set_unix_s);
CREATE INDEX frames_by_satellite ON frames (satellite);
CREATE INDEX frames_by_pass ON frames (pass_id);
CREATE INDEX telemetry_by_time ON frames (satellite, unix_s) WHERE has_telemetry;
CREATE TRIGGER count_frame AFTER INSERT ON frames BEGIN
    INSERT INTO totals
    VALUES (new.satellite, new.good, NOT new.good, iif(new.good, new.unix_s, NULL))
    ON CONFLICT (satellite) DO UPDATE SET
        frames = frames + new.good,
        bad_frames = bad_frames + NOT new.good,
        last_unix_s = iif(new.good, new.unix_s, last_unix_s);
    UPDATE passes SET frames = frames + new.good WHERE id = new.pass_id;
END;
COMMIT;
PRAGMA application_id = 1279546451;
PRAGMA user_version = 1;

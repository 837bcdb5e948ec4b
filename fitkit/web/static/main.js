// Sets the page up. Each step listens to the state, and changes it only through state.js.

import { setUpBar } from "./bar.js";
import { setUpData } from "./data.js";
import { setUpModels } from "./models.js";
import { setUpOptions } from "./options.js";
import { setUpReading } from "./reading.js";
import { setUpResult } from "./result.js";
import { get } from "./server.js";
import { resume, state } from "./state.js";

state.catalogue = await (await get("catalogue")).json();
for (const setUp of [setUpData, setUpReading, setUpModels, setUpOptions, setUpBar, setUpResult]) setUp();
resume();
document.body.classList.add("ready");

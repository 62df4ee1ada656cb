using System;
using UnityEngine;

namespace Lockstride
{
    /// <summary>A crowd in a scene. The map's x and y are Unity's x and z, and its height is y.</summary>
    public sealed class LockstrideWorld : MonoBehaviour
    {
        // Unity draws at most this many instances in one call.
        private const int Batch = 1023;
        private const int MostStepsInAFrame = 8;

        [Tooltip("The level and the profiles, as a scenario file that names no other files")]
        [TextArea(6, 30)]
        public string scenario = "";

        [Tooltip("Whether it steps by the clock. A networked game turns this off, and calls Step")]
        public bool stepsItself = true;

        [Tooltip("It must be the scenario's tick_rate")]
        public int tickRate = 30;

        [Tooltip("Drawn for each agent, with a material that has GPU instancing on")]
        public Mesh mesh;

        public Material material;

        private readonly Matrix4x4[] matrices = new Matrix4x4[Batch];
        private Agent[] agents = new Agent[0];
        private float[] locations = new float[0];
        private WorldEvent[] events = new WorldEvent[0];
        private float clock;

        /// <summary>Each event of a tick, in order.</summary>
        public event Action<WorldEvent> Happened;

        /// <summary>After each tick's events. Game rules belong here.</summary>
        public event Action<Report> Stepped;

        /// <summary>For queries, saves and recording. It exists from Awake on.</summary>
        public World World { get; private set; }

        /// <summary>The commands of the next step.</summary>
        public Commands Commands { get; private set; }

        /// <summary>Where agents are drawn: from 0, before the last step, to 1, after it.</summary>
        public float Interpolation { get; set; } = 1;

        /// <summary>The place of a point of the scene, on the floor that is nearest to it.</summary>
        public Point PlaceOf(Vector3 point) => World.Floors.PlaceNear(new Point(point.x, point.z), point.y);

        /// <summary>Takes one tick with the Commands, empties them, and raises the events.</summary>
        public void Step()
        {
            Report report = World.Step(Commands);
            Commands.Clear();
            if (events.Length < report.Events) events = new WorldEvent[2 * report.Events];
            int count = World.Events(events);
            for (int index = 0; index < count; index++) Happened?.Invoke(events[index]);
            Stepped?.Invoke(report);
        }

        private void Awake()
        {
            using (Scenario parsed = Scenario.Parse(scenario)) World = new World(parsed);
            Commands = new Commands();
        }

        private void Update()
        {
            if (World == null || !stepsItself) return;
            for (clock = Math.Min(clock + Time.deltaTime * tickRate, MostStepsInAFrame); clock >= 1; clock--) Step();
            Interpolation = clock;
        }

        private void LateUpdate()
        {
            if (World == null || mesh == null || material == null) return;
            int count = (int)World.Report.Agents;
            if (agents.Length < count)
            {
                agents = new Agent[2 * count];
                locations = new float[6 * count];
            }
            World.Agents(agents);
            World.Locations(locations, Interpolation);
            for (int index = 0; index < count; index++)
            {
                var at = new Vector3(locations[3 * index], locations[3 * index + 2], locations[3 * index + 1]);
                var facing = new Vector3((float)agents[index].Facing.X, 0, (float)agents[index].Facing.Y);
                matrices[index % Batch] = Matrix4x4.TRS(at, Quaternion.LookRotation(facing), Vector3.one);
                if (index % Batch == Batch - 1 || index == count - 1)
                    Graphics.DrawMeshInstanced(mesh, 0, material, matrices, index % Batch + 1);
            }
        }

        private void OnDestroy()
        {
            World?.Dispose();
            Commands?.Dispose();
        }
    }
}

using System;
using System.Linq;
using Lockstride;

static class Hall
{
    static void Main(string[] args)
    {
        using (var scenario = Scenario.Create())
        using (var commands = new Commands())
        {
            scenario.AddPolygon(Point.Rect(0, 0, 40, 20));
            scenario.AddHole(Point.Rect(18, 4, 22, 16));
            Goal[] exit = { Goal.In(scenario.AddZone("exit", Point.Rect(38, 0, 40, 20))) };
            uint[] squad = Enumerable.Range(0, 30).Select(id => (uint)id).ToArray();
            var events = new WorldEvent[256];
            var xy = new float[2 * 50];
            int left = 0;

            using (var world = new World(scenario))
            {
                world.Record(args.Length > 0 ? args[0] : "hall.log");
                for (int tick = 1; tick <= 900; tick++)
                {
                    commands.Clear();
                    if (tick == 1) commands.Spawn(new Spawn { At = new Point(5.1, 10), Count = 50 });
                    if (tick == 10) commands.Move(squad, exit, leave: true);
                    if (tick == 200) commands.AddObstacle(1, Point.Rect(26, 0, 28, 8));
                    world.Step(commands);

                    for (int i = world.Events(events) - 1; i >= 0; i--)
                        if (events[i].Kind == EventKind.Left) left++;
                    world.Positions(xy, 0.5); // To draw halfway between two ticks.
                }
                world.StopRecording();
                Console.WriteLine($"{left} left; {world.Report.Hash}");
            }
        }
    }
}

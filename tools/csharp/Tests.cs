// Prints one command of each kind, encoded, and tests the queries, the errors and the garbage.
using System;
using Lockstride;

static class Tests
{
    static void Expect(bool truth)
    {
        if (!truth) throw new Exception("a test has failed");
    }

    static void Fails(Status status, Action call)
    {
        try { call(); }
        catch (LockstrideException error) when (error.Status == status && error.Message != "") { return; }
        Expect(false);
    }

    static void PrintEveryCommand()
    {
        var point = new Point(1.5, -2.1);
        uint[] agents = { 1, 9 };
        Point[] corners = { new Point(0, 0), new Point(1, 0), point };
        Goal[] zones = { Goal.In(1), Goal.In(2) }, stops = { Goal.At(1.5, -2.1, 2), Goal.In(1) };
        using (var scenario = Scenario.Parse("[situation.a]"))
        using (var list = new Commands())
        {
            list.From(2, 6, true);
            list.Spawn(
                new Spawn { At = point, Count = 2, Profile = 3, Leave = true, Radius = 0.5, Tag = 1UL << 40, Group = 4 },
                new[] { stops[0] });
            list.Remove(agents);
            list.Teleport(3, point);
            list.Stop(agents);
            list.Hold(agents);
            list.SetSpeed(agents, 0.75);
            list.SetRadius(agents, 0.75);
            list.SetProfile(agents, 4);
            list.SetTag(3, 1UL << 40);
            list.Move(agents, zones, true);
            list.Queue(agents, zones, true);
            list.Patrol(agents, stops);
            list.Follow(agents, 4);
            list.Formation(agents, point);
            list.Drive(3, point);
            list.AddObstacle(1UL << 40, corners);
            list.RemoveObstacle(1UL << 40);
            list.OpenDoor(3);
            list.CloseDoor(3);
            list.Mix(new byte[] { 7, 8 });
            list.AlarmAround(point, 0.75);
            list.AlarmZone(3);
            list.AlarmEverywhere();
            list.SetPanic(agents, 0.75);
            list.Fell(agents);
            list.Raise(agents);
            list.RemoveSituation(3);
            list.Paint(3, corners, 0.5, true);
            list.Assign(agents, 4);
            list.Unassign(agents, 4);
            list.SetSignal(3, true);
            list.JoinGroup(agents, 4);
            list.LeaveGroup(agents);
            list.DissolveGroup(3);
            list.SetMood(agents, 0.75, -1);
            list.SetObserver(3, point);
            list.RemoveObserver(3);
            list.AddSituation(5, scenario, 0);
            list.FormGroup(agents, 4, stops, repeat: true);
            list.AddProfile("ogre", "radius = 1\nspeed = 2");
            list.ChangeProfile(4, "radius = 0.5\nspeed = 3");
            var bytes = new byte[2000];
            Console.WriteLine(BitConverter.ToString(bytes, 0, list.Encode(bytes)).Replace("-", "").ToLowerInvariant());
        }
    }

    static void TestAPatch()
    {
        var before = Scenario.Parse("zone.b.rect = [9, 0, 12, 3]\nspawn = [{ at = [0, 0], goal = 'b' }]");
        var after = Scenario.Parse("zone.a.rect = [0, 9, 3, 12]\nzone.b.rect = [9, 0, 12, 3]");
        World patched = World.FromBundle(new World(before).Bundle()).CarryOver(after);
        var orders = new Order[1];
        var zones = new uint[1];
        Expect(patched.Changes().Contains("zone `a` was added") && patched.FindProfile("default") == 0);
        Expect(patched.Orders(0, orders) == 1 && orders[0].Kind == OrderKind.MoveToZones && !orders[0].IsPatrol);
        Expect(patched.OrderZones(0, 0, zones) == 1 && zones[0] == 1);
        Fails(Status.BadInput, () => patched.CarryOver(Scenario.Parse("")));
    }

    static void TestABlockedWay()
    {
        var world = new World(Scenario.Parse(
            "map.wkt = 'POLYGON ((0 0, 20 0, 20 1, 0 1, 0 0))'\nevent = [{ tick = 1, hold = 0 }]\n" +
            "spawn = [{ at = [10, 0.5] }, { at = [2, 0.5], goal = [18, 0.5], tick = 1 }]"));
        var events = new WorldEvent[2];
        world.Step(new Commands());
        Expect(world.Events(events) == 2 && events[1].Kind == EventKind.Blocked && events[1].Subject == 0);
        Expect(world.WaitReason(1).Kind == WaitKind.Body && world.WaitReason(1).Subject == 0);
        Expect(world.WaitReason(0).Kind == WaitKind.Nothing);
    }

    static void Main()
    {
        PrintEveryCommand();
        TestABlockedWay();
        TestAPatch();
        var scenario = Scenario.Parse(
            "[door.'tür']\nfrom = [9, 9]\nto = [9, 20]\nopen = false\n[[spawn]]\nat = [1, 5]\ngoal = [900, 5]\ntag = 8");
        var world = new World(scenario);
        var list = new Commands();
        var xy = new float[2];
        var agents = new Agent[1];
        var events = new WorldEvent[8];
        var path = new Point[8];
        uint[] squad = { 0 };
        Goal[] goal = { Goal.At(900, 5) };
        Agent agent;
        Hit hit;
        bool reaches;
        World copy = world.Clone();
        Action tick = () =>
        {
            list.Clear();
            list.Move(squad, goal);
            copy.CopyFrom(world);
            Expect(world.Step(list).ShortHash != copy.Report.ShortHash && !world.IsFinished);
            Expect(world.Events(events) + world.Agents(agents) + world.Positions(xy, 0.5) == 3);
            Expect(world.TryGetAgent(0, out agent) && !world.TryGetAgent(1, out agent));
        };
        tick();
        Expect(Math.Abs(xy[0] - 1 - 1.4 / 60) < 1e-3 && agents[0].Tag == 8 && agents[0].Group == World.None);
        Expect(agents[0].State == AgentState.Moving && agents[0].Radius == 0.25 && agents[0].Position.Y == 5);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 1000; i++) tick();
        Expect(GC.GetAllocatedBytesForCurrentThread() == before);
        byte[] save = world.Save();
        Expect(GC.GetAllocatedBytesForCurrentThread() > before);

        Expect(!world.IsOpen(scenario.Find(Kind.Door, "tür")) && scenario.Clip(1) == "walk");
        Expect(world.CastRay(new Point(4, 10), new Point(12, 10), out hit) && hit.Distance == 5);
        Expect(world.FindPath(new Point(4, 15), new[] { Goal.At(12, 15) }, 0.25, path, out reaches) > 2 && reaches);
        copy.Restore(save);
        Expect(copy.Report.Hash == world.Report.Hash);

        Fails(Status.Null, () => list.Stop(null));
        Fails(Status.Null, () => world.CopyFrom(null));
        Fails(Status.ShortBuffer, () => world.Positions(new float[1]));
        Fails(Status.ShortBuffer, () => list.Decode(save, save.Length + 1));
        Fails(Status.BadArgument, () => list.SetSpeed(squad, double.NaN));
        Fails(Status.BadInput, () => world.Restore(new byte[9]));
        world.Dispose();
        world.Dispose();
        Fails(Status.StaleHandle, () => world.Step());
    }
}

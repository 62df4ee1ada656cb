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
            list.AddProfile("ogre", "radius = 1\nspeed = 2\nreverse_speed = 0.5\nmass = 4\nfriction = 8\ntraffic = false");
            list.ChangeProfile(4, "radius = 0.5\nspeed = 3\nreverse_speed = 1\nmass = 2\nfriction = 3");
            list.Approach(agents, ApproachTarget.Agent(4), 2, 0.75);
            list.Approach(agents, ApproachTarget.Obstacle(1UL << 40), 2);
            list.Approach(agents, ApproachTarget.Zone(3), 2);
            list.Approach(agents, ApproachTarget.At(1.5, -2.1), 2);
            list.Face(agents, point);
            list.FormationFacing(agents, point, new Point(1, 0));
            list.Impulse(agents, point);
            list.Blast(point, 0.75, 6);
            list.AddGround(corners);
            list.RemoveGround(corners, true);
            list.AddZone(5, "pond", corners, "water", 2, 0.5, true);
            list.RemoveZone(5);
            list.SetTerrain(5, "ice");
            list.SetTerrain(5, "");
            list.AddDoor(7, "gate", new Point(0, 0), point, false, 6);
            list.RemoveDoor(7);
            list.AddLink(8, "lift", new Link
            {
                To = new Point(1.5, -2.1), Time = 2, Cost = 3, Capacity = 4, Layers = 5, BothWays = true, Shut = true
            });
            list.RemoveLink(8);
            list.OpenLink(8);
            list.CloseLink(8);
            list.EndLink(new uint[] { 1, 9 });
            var bytes = new byte[3000];
            Console.WriteLine(BitConverter.ToString(bytes, 0, list.Encode(bytes)).Replace("-", "").ToLowerInvariant());
        }
    }

    static void TestTerrain()
    {
        var scenario = Scenario.Parse(
            "map.wkt = 'POLYGON ((0 0, 10 0, 10 10, 0 10))'\nprofile.default.terrain.water = 'blocked'\n" +
            "zone.river.rect = [4, 0, 6, 10]\ndoor.gate = { from = [8, 0], to = [8, 10], open = false }");
        Point[] cave = { new Point(10, 0), new Point(12, 0), new Point(12, 2) }, path = new Point[8];
        Point from = new Point(1, 5), nearest;
        scenario.SetBounds(new Point(0, 0), new Point(20, 10));
        scenario.AddTerrainGrid("marsh", new Point(0, 0), 1, 2, new byte[] { 0, 1 });
        scenario.AddTerrain("sand", cave);
        scenario.SetTerrain(0, "water");
        scenario.SetPassLayers(0, 1);
        var world = new World(scenario);
        MapView map = world.MapFor(0);
        Hit hit;
        Expect(world.TerrainAt(new Point(1.5, 0.5)) == "marsh" && world.Bounds()[1].X == 20);
        Expect(!map.IsWalkable(new Point(5, 5)) && map.CastRay(from, new Point(9, 5), out hit) && hit.Distance == 3);
        Expect(world.MapFor(0, 1).NearestWalkable(new Point(4.5, 5), out nearest) && Math.Abs(nearest.X - 3) < 0.1);
        Expect(map.Walls().Length == 16);
        Goal[] east = { Goal.At(3, 5) };
        Expect(map.FieldDirections(east, new[] { from })[0].X > 0.99 && map.FieldLines(east).Length > 3);
        Expect(world.Lines(Overlay.Zones)[3].Item == 0 && world.Lines(Overlay.Ground).Length == 4);
        Expect(world.Lines(Overlay.Mesh).Length > 3 && world.Grid().Length == world.Report.Agents);

        var list = new Commands();
        list.SetTerrain(0, "");
        list.AddGround(cave);
        list.AddZone(world.NextZoneId(), "cave", cave);
        list.AddDoor(world.NextDoorId(), "hatch", new Point(11, 0), new Point(11, 1));
        world.Step(list);
        uint zone, door;
        bool reaches;
        Expect(world.FindZone("cave", out zone) && zone == 1 && world.FindDoor("hatch", out door) && door == 1);
        Expect(map.IsWalkable(new Point(11.5, 0.5)) && world.TerrainAt(new Point(11.5, 0.5)) == "sand");
        Expect(map.FindPath(from, new[] { Goal.At(9, 5) }, path, out reaches) == 2 && reaches);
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

    // Steps, at first with the list, until agent 0 has an event of this kind, for at most 20 s.
    static bool Comes(World world, Commands list, EventKind kind)
    {
        var events = new WorldEvent[8];
        for (int tick = 0; tick < 600; tick++)
        {
            world.Step(list);
            list.Clear();
            for (int i = world.Events(events) - 1; i >= 0; i--)
                if (events[i].Kind == kind && events[i].Agent == 0) return true;
        }
        return false;
    }

    static void TestAFight()
    {
        var world = new World(Scenario.Parse(
            "profile.ogre = { mass = 4, friction = 2 }\n" +
            "spawn = [{ at = [0, 0] }, { at = [8, 0] }, { at = [0, 20], profile = 'ogre' }]"));
        var list = new Commands();
        var agents = new Agent[3];
        var orders = new Order[1];
        uint[] knight = { 0 }, prey = { 1 }, ogre = { 2 };
        list.Approach(knight, ApproachTarget.Agent(1), 2, 0.5);
        Expect(Comes(world, list, EventKind.InRange) && world.Agents(agents) == 3);
        double x = agents[1].Position.X - agents[0].Position.X, y = agents[1].Position.Y - agents[0].Position.Y;
        double gap = Math.Sqrt(x * x + y * y) - agents[0].Radius - agents[1].Radius;
        Expect(gap > 0.49 && gap < 2.01);
        Expect(world.Orders(0, orders) == 1 && orders[0].Kind == OrderKind.Approach);
        Expect(orders[0].Target.Equals(ApproachTarget.Agent(1)) && orders[0].Range == 2 && orders[0].MinRange == 0.5);
        list.Teleport(1, new Point(30, 0));
        Expect(Comes(world, list, EventKind.OutOfRange));
        list.Remove(prey);
        Expect(Comes(world, list, EventKind.TargetGone));

        list.Approach(ogre, ApproachTarget.Agent(2), 2);
        list.Face(ogre, new Point(0, 0));
        list.Impulse(ogre, new Point(8, 0));
        world.Step(list);
        Expect(world.Refusal(0).Contains("cannot approach itself") && world.Refusal(1).Contains("no length"));
        Expect(world.ImpulseVelocity(2).X > 1.8 && world.ImpulseVelocity(2).X <= 2 && world.ImpulseVelocity(2).Y == 0);
        Fails(Status.NotFound, () => world.ImpulseVelocity(1));
        Fails(Status.BadArgument, () => list.Approach(knight, new ApproachTarget(), 2));
    }

    static void TestTheSpatialIndex()
    {
        var world = new World(Scenario.Parse(
            "profile.red.layers = [1]\nprofile.ghost.layers = []\nzone.camp.rect = [4, -1, 10, 1]\n" +
            "spawn = [{ at = [0, 0] }, { at = [2, 0] }, { at = [5, 0], profile = 'red' },\n" +
            "{ at = [9, 0], profile = 'red' }, { at = [0, 30], profile = 'ghost' }]"));
        Bodies all = world.Bodies, red = all.OnLayers(1 << 1);
        Point origin = new Point(0, 0), east = new Point(20, 0);
        var ids = new uint[5];
        var pairs = new NearestPair[2];
        Agent agent;
        BodyHit hit;
        Expect(all.Except(0).TryGetNearest(origin, out agent) && agent.Id == 1);
        Expect(all.TryGetNearest(new Point(0, 29), out agent) && agent.Id == 4);
        Expect(red.TryGetNearest(origin, out agent, 6) && agent.Id == 2 && !red.TryGetNearest(origin, out agent, 4));
        Expect(all.KNearest(new Point(6, 0), 3, ids) == 3 && ids[0] == 2 && ids[1] == 3 && ids[2] == 1);
        Expect(red.NearestToEach(1 << 0, pairs, 4) == 1 && pairs[0].Seeker == 1 && pairs[0].Nearest == 2);
        Expect(all.Except(0).InCircle(origin, 5.5, ids) == 2 && ids[0] == 1 && ids[1] == 2);
        Expect(red.InBox(new Point(6, 1), new Point(1, -1), ids) == 1 && ids[0] == 2);
        Expect(red.Except(2).InZone(0, ids) == 1 && ids[0] == 3);
        Expect(all.Except(0).CastRay(origin, east, out hit) && hit.Agent.Id == 1);
        Expect(hit.Distance == 1.75 && hit.Point.X == 1.75 && hit.Normal.X == -1);
        Expect(red.CastDisc(origin, east, 0.5, out hit) && hit.Agent.Id == 2 && hit.Distance == 4.25);
        Expect(!all.CastRay(new Point(0, 1), new Point(20, 1), out hit));
        Fails(Status.ShortBuffer, () => all.InCircle(origin, 9, new uint[1]));
        Fails(Status.Null, () => new Bodies().InZone(0, ids));
    }

    static void TestSpawnReceipts()
    {
        var world = new World(Scenario.Parse("spawn = [{ at = [0, 9], tick = 1 }]"));
        var list = new Commands();
        var receipts = new SpawnReceipt[3];
        SpawnReceipt receipt;
        list.AlarmAround(new Point(90, 90), 1);
        list.From(2, 7);
        uint index = list.Count;
        list.Spawn(new Spawn { Count = 3 });
        // The lower player's command applies first, though it is later in the list.
        list.From(1);
        list.Spawn(new Spawn { At = new Point(9, 0), Count = 1 });
        world.Step(list);
        Expect(world.Spawns(receipts) == 3 && receipts[0].IsScheduled && receipts[1].Index == 2);
        Expect(world.TryGetSpawnOf(4, out receipt) && receipt.Index == index && !receipt.IsScheduled);
        Expect(receipt.First == 2 && receipt.Count == 3 && receipt.Player == 2 && receipt.Sequence == 7);
        Expect(!world.TryGetSpawnOf(5, out receipt));
    }

    static void TestTheBacklog()
    {
        var world = new World(Scenario.Parse(
            "search_budget = 1\nmap.wkt = 'POLYGON ((0 0, 40 0, 40 20, 0 20), (18 4, 22 4, 22 16, 18 16))'"));
        var list = new Commands();
        for (int y = 6; y < 14; y++)
            list.Spawn(new Spawn { At = new Point(5, y), Count = 1 }, new[] { Goal.At(35, y) });
        world.Step(list);
        Expect(world.Backlog.Standing > 0 && world.Backlog.Standing <= 8 && world.Backlog.Walking == 0);
    }

    static void TestAMatch()
    {
        var scenario = Scenario.Parse("");
        var worlds = new[] { new World(scenario), new World(scenario) };
        var peers = new Match[2];
        for (uint own = 0; own < 2; own++)
            peers[own] = new Match(worlds[own], new MatchSettings { Players = 2, Own = own, Rollback = 8 });
        var list = new Commands();
        list.Spawn(new Spawn { At = new Point(1, 1), Count = 3 }, new[] { Goal.At(9, 9) });
        peers[1].Send(list);
        uint left = World.None;
        for (uint turn = 0; turn < 160; turn++)
        {
            uint own = turn % 2;
            if (turn == 100) peers[0].Kick(1);
            peers[own].Advance((to, packet) =>
                peers[to].Receive(own, System.Linq.Enumerable.ToArray(packet), packet.Count));
            Notice notice;
            while (peers[own].Next(worlds[own], null, out notice))
                if (notice.Kind == NoticeKind.Left) left = notice.Player;
        }
        Expect(worlds[0].Report.Agents == 3 && worlds[0].Report.Tick > 60 && left == 1);
        Expect(peers[1].Status.State == MatchState.Kicked && !peers[0].Peer(1).IsPlaying);
        Expect(peers[0].Status.State == MatchState.Playing && peers[0].Peer(0).IsPlaying);
    }

    static void TestFloors()
    {
        Scenario level = Scenario.Create(), deck = Scenario.Create();
        level.AddPolygon(Point.Rect(0, 0, 10, 4));
        deck.AddPolygon(Point.Rect(16, 0, 30, 4));
        level.AddFloor("deck", 3, deck);
        level.AddRamp("stairs", new Ramp(0, new Point(10, 0), new Point(10, 4), 1, new Point(16, 0), new Point(16, 4)));
        Location where = level.Floors.Locate(level.Floors.PlaceNear(new Point(13, 2), 1));
        Expect(where.Height == 1.5 && where.IsRamp && level.Floors.Name(where.Floor) == "stairs");
        Point goal = level.Floors.Place(1, new Point(28, 2));
        level.AddLink("lift", new Link { From = new Point(1, 2), To = goal, Time = 1, Holds = true });
        var world = new World(level);
        var list = new Commands();
        list.Spawn(new Spawn { At = new Point(1, 2), Count = 1 }, new[] { Goal.At(goal.X, goal.Y) });
        for (int tick = 0; tick < 90; tick++) world.Step(tick == 0 ? list : null);
        LinkProgress ride;
        uint id;
        Expect(world.TryGetLinkProgress(0, out ride) && ride.Progress == 1 && ride.To.X == goal.X);
        Expect(world.FindLink("lift", out id) && world.NextLinkId() == 1 && world.Floors.Find("deck", out id));
        list.Clear();
        list.EndLink(new uint[] { 0 });
        world.Step(list);
        var xyz = new float[3];
        var whole = new int[4];
        Expect(world.Locations(xyz) == 3 && xyz[2] == 3 && world.FixedLocations(whole) == 4 && whole[3] == id);
        Expect(world.TryGetLocation(0, out where) && where.Floor == id && !world.TryGetLinkProgress(0, out ride));
        var found = new uint[2];
        Expect(world.Bodies.OnFloor(id).InCircle(goal, 99, found) == 1);
        Expect(world.Bodies.OnFloor(0).InCircle(goal, 99, found) == 0);
        deck.SetNavMesh(new double[] { 0, 0, 0, 8, 2, 0, 8, 2, 4, 0, 0, 4 }, new uint[] { 0, 1, 2, 3 }, new uint[] { 4 });
        Expect(deck.Floors.Locate(new Point(4, 1)).Height == 1);
    }

    static void Main()
    {
        PrintEveryCommand();
        TestABlockedWay();
        TestAPatch();
        TestAFight();
        TestTerrain();
        TestFloors();
        TestTheSpatialIndex();
        TestSpawnReceipts();
        TestTheBacklog();
        TestAMatch();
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
            Expect(world.Bodies.OnLayers(1).Except(9).KNearest(agents[0].Position, 1, squad) == 1);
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
